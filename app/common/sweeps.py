"""Runs independent tasks of work in local processes or on Dask, and journals those that end."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

from sprcheck.checkers.common.budget import interrupted
from sprcheck.checkers.common.processes import run_jobs
from sprcheck.checkers.common.worker import Stopped
from sprcheck.common import files
from sprcheck.common.cluster import on_cluster
from sprcheck.common.journals import open_journal
from sprcheck.spec.errors import SprcheckError

Tasks = Mapping[str, Callable[[], Any]]
"""Each task's key must name all that its answer depends on; its answer is JSON."""


@dataclass(frozen=True)
class Sweep:
    jobs: int | None = None
    scheduler: str | None = None
    journal: files.PathLike | None = None
    report: Callable[[str], None] = lambda progress: None

    def run(
        self,
        tasks: Tasks,
        require_answer: Callable[[Any], None],
        warm_up: Callable[[], object] = lambda: None,
        is_final: Callable[[Any], bool] = lambda answer: True,
    ) -> dict[str, Any]:
        """`warm_up` runs here first, so that a kernel is compiled once and not by each worker.

        After Ctrl-C, only the tasks that ended have an answer.
        """

        def require_saved(key: str, answer: Any) -> None:
            if key in tasks:
                require_answer(answer)

        with (
            open_journal(self.journal, require_saved) if self.journal else nullcontext() as journal
        ):
            answers = journal.answers if journal else {}
            pending = {key: task for key, task in tasks.items() if key not in answers}
            if pending and not self.scheduler:
                warm_up()
            finished = (
                on_cluster(pending, self.scheduler) if self.scheduler else _here(pending, self.jobs)
            )
            for count, (key, answer) in enumerate(finished, len(tasks) - len(pending) + 1):
                answers[key] = answer
                if journal and is_final(answer):
                    journal.add(key, answer)
                self.report(f"{count:,} of {len(tasks):,} tasks done")
        return {key: answers[key] for key in tasks if key in answers}


def _here(tasks: Tasks, jobs: int | None) -> Iterator[tuple[str, Any]]:
    keys = list(tasks)
    for index, answer in run_jobs(list(tasks.values()), jobs, None):
        if not isinstance(answer, Stopped):
            yield keys[index], answer
        elif not interrupted.is_set():
            raise SprcheckError(f"the task {keys[index]} stopped: {answer.reason}")
