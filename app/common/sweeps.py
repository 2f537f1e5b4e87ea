"""Runs independent cells of work in local processes or on Dask, and journals those that end."""

import json
import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sprcheck.checkers.common.processes import run_jobs
from sprcheck.checkers.common.worker import Stopped
from sprcheck.common import files
from sprcheck.common.cluster import code_digest, on_cluster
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
        """`warm_up` runs here first, so that a kernel is compiled once and not by each worker."""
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
                on_cluster(pending, self.scheduler) if self.scheduler else _here(pending, self.jobs)
            )
            for count, (key, answer) in enumerate(finished, len(cells) - len(pending) + 1):
                answers[key] = answer
                if journal and is_final(answer):
                    print(
                        json.dumps({"cell": key, "answer": answer, "code": code_digest()}),
                        file=journal,
                        flush=True,
                    )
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
        entries = list(map(json.loads, lines[1:-1]))
        answers = {entry["cell"]: entry["answer"] for entry in entries}
    if stale := sum(entry.get("code", code_digest()) != code_digest() for entry in entries):
        message = "%s holds %d cells from another version of sprcheck; they are used as they are"
        logging.getLogger("sprcheck").warning(message, path, stale)
    with files.atomic(path, binary=True) as stream:
        stream.write(content.removesuffix(lines[-1]))
    return answers


def _here(cells: Cells, jobs: int | None) -> Iterator[tuple[str, Any]]:
    keys = list(cells)
    for index, answer in run_jobs(list(cells.values()), jobs, None):
        if isinstance(answer, Stopped):
            raise SprcheckError(f"the cell {keys[index]} stopped: {answer.reason}")
        yield keys[index], answer
