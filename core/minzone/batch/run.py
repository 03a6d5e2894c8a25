"""A batch: its jobs, and their results in the order of the input, however they finish."""

import tempfile
from collections.abc import Collection, Generator, Iterator
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING

from minzone.batch.jobs import Job, light_outcomes, outcomes
from minzone.batch.journal import Journal
from minzone.batch.storage import packed, unpacked
from minzone.model import progress
from minzone.model.results import Outcome
from minzone.readers.dispatch import STANDARD_INPUT

if TYPE_CHECKING:
    from concurrent.futures import Executor


class Batch:
    """Results wait in a temporary file, so that memory does not grow with the number of parts."""

    def __init__(self, jobs: list[Job]) -> None:
        self.jobs = jobs
        self.journal = Journal()
        self._spool = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `close`)
        self._offsets: dict[int, tuple[int, int]] = {}
        self._held: dict[int, list[Outcome]] = {}

    def close(self) -> None:
        self._spool.close()
        self.journal.close()

    @property
    def finished(self) -> int:
        return len(self._offsets)

    def run(self, processes: int = 1, executor: "Executor | None" = None, resume: bool = False) -> None:
        for number, job in enumerate(self.jobs if resume else ()):
            if results := self.journal.recall(job):
                self._store(number, results)
        self._report_progress()
        todo = {number: job for number, job in enumerate(self.jobs) if number not in self._offsets}
        with closing(self._finishing(todo, processes, executor)) as finishing:
            for number, results in finishing:
                if resume or len(self.jobs) > 1:
                    self.journal.keep(self.jobs[number], results)
                self._store(number, results)

    def __iter__(self) -> Iterator[Outcome]:
        """Every job has results. One that did not finish has errors, so that it cannot pass unmeasured."""
        for number in range(len(self.jobs)):
            yield from self._results(number)

    def measured(self) -> Iterator[Outcome]:
        """Only the results of the jobs that finished."""
        for number in sorted(self._offsets):
            yield from self._results(number)

    def with_points(self, positions: Collection[int]) -> dict[int, Outcome]:
        """For some results, by position, the same with their points. Most are measured again for that."""
        found: dict[int, Outcome] = {}
        start = 0
        for number, job in enumerate(self.jobs):
            results = self._results(number)
            if any(start <= position < start + len(results) for position in positions):
                again = self._held.get(number) or outcomes(_without_outputs(job))
                for position, (result, outcome) in enumerate(zip(results, again, strict=False), start):
                    if position in positions and outcome.source.sha256 == result.source.sha256:
                        found[position] = outcome
            start += len(results)
        return found

    def _finishing(
        self, todo: dict[int, Job], processes: int, executor: "Executor | None"
    ) -> Generator[tuple[int, list[Outcome]], None, None]:
        is_alone = len(self.jobs) == 1 and executor is None
        for number in [number for number, job in todo.items() if is_alone or job.path == STANDARD_INPUT]:
            self._held[number] = outcomes(todo.pop(number))
            yield number, [outcome.light() for outcome in self._held[number]]
        if executor is None and processes == 1:
            yield from ((number, light_outcomes(job)) for number, job in todo.items())
            return
        from minzone.batch import workers  # slow to load

        yield from (
            workers.on_processes(processes, todo) if executor is None else workers.on_executor(executor, todo)
        )

    def _store(self, number: int, results: list[Outcome]) -> None:
        self._offsets[number] = self._spool.seek(0, 2), self._spool.write(packed(results))
        self._report_progress()

    def _report_progress(self) -> None:
        if len(self.jobs) > 1:
            progress.report(progress.PARTS, self.finished, len(self.jobs))

    def _results(self, number: int) -> list[Outcome]:
        if number not in self._offsets:
            return self.jobs[number].failure("not measured: the run was interrupted")
        start, size = self._offsets[number]
        self._spool.seek(start)
        return unpacked(self._spool.read(size))


def _without_outputs(job: Job) -> Job:
    checks = (
        replace(check, options=replace(check.options, annotate=None, report=None), part_annotation=None)
        for check in job.checks
    )
    return replace(job, checks=tuple(checks))
