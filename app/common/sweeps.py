"""Runs independent cells of work in local processes or on Dask, and journals those that end."""

import json
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sprcheck.checkers.common.processes import run_jobs
from sprcheck.checkers.common.worker import Stopped
from sprcheck.common import files
from sprcheck.spec.errors import SprcheckError

FORMAT = "sprcheck-journal"
VERSION = 1

Cells = Mapping[str, Callable[[], Any]]
"""Each cell's key must name all that its answer depends on; its answer is JSON."""


@dataclass(frozen=True)
class Sweep:
    jobs: int | None = None
    scheduler: str | None = None
    journal: files.PathLike | None = None
    report: Callable[[str], None] = lambda progress: None

    def run(
        self,
        cells: Cells,
        warm_up: Callable[[], object] = lambda: None,
        is_final: Callable[[Any], bool] = lambda answer: True,
    ) -> dict[str, Any]:
        """`warm_up` runs here before any fork, so that the children share what it loads."""
        answers = _read_journal(self.journal) if self.journal else {}
        pending = {key: cell for key, cell in cells.items() if key not in answers}
        if pending and not self.scheduler:
            warm_up()
        with ExitStack() as stack:
            journal = (
                stack.enter_context(open(self.journal, "a", encoding="utf-8"))
                if self.journal
                else None
            )
            finished = (
                _on_cluster(pending, self.scheduler)
                if self.scheduler
                else _here(pending, self.jobs)
            )
            for count, (key, answer) in enumerate(finished, len(cells) - len(pending) + 1):
                answers[key] = answer
                if journal and is_final(answer):
                    print(json.dumps({"cell": key, "answer": answer}), file=journal, flush=True)
                self.report(f"{count:,} of {len(cells):,} cells done")
        return {key: answers[key] for key in cells}


def _read_journal(path: files.PathLike) -> dict[str, Any]:
    """Makes the journal if there is none, and drops a last line that a kill cut short."""
    header = json.dumps({"format": FORMAT, "version": VERSION}) + "\n"
    content = (Path(path).read_bytes() if Path(path).exists() else b"") or header.encode()
    lines = content.split(b"\n")
    try:
        found = json.loads(lines[0]) if len(lines) > 1 else None
    except ValueError:
        found = None
    files.require_format(path, found, FORMAT, VERSION)
    with files.expecting_fields(path):
        answers = {entry["cell"]: entry["answer"] for entry in map(json.loads, lines[1:-1])}
    with files.atomic(path, binary=True) as stream:
        stream.write(content.removesuffix(lines[-1]))
    return answers


def _here(cells: Cells, jobs: int | None) -> Iterator[tuple[str, Any]]:
    keys = list(cells)
    for index, answer in run_jobs(list(cells.values()), jobs, None):
        if isinstance(answer, Stopped):
            raise SprcheckError(f"the cell {keys[index]} stopped: {answer.reason}")
        yield keys[index], answer


def _call(cell: Callable[[], Any]) -> Any:
    return cell()


def _on_cluster(cells: Cells, address: str) -> Iterator[tuple[str, Any]]:
    """Dask itself gives the cells of a lost worker to the others."""
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise SprcheckError(
            "--scheduler needs Dask: install sprcheck with the extra [dask]"
        ) from None
    try:
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise SprcheckError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    with client:
        futures = {client.submit(_call, cell, pure=False): key for key, cell in cells.items()}
        for future in as_completed(futures):
            try:
                yield futures[future], future.result()
            except (KilledWorker, CancelledError, ImportError) as error:
                raise SprcheckError(
                    f"the cluster could not run {futures[future]}: {error!r}"
                ) from error
