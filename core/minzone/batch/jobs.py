"""One part's share of a batch. A job holds all that a worker needs, and never raises."""

import os
from collections.abc import Iterator
from dataclasses import dataclass

from minzone.batch.identity import identity
from minzone.batch.threads import one_blas_thread
from minzone.errors import CountError, MinzoneError
from minzone.evaluation.checks import Check, CheckedPart
from minzone.evaluation.limits import worst
from minzone.output.inspection import Inspection
from minzone.output.records import Record


@dataclass(frozen=True)
class Job:
    """`name` is the file as the user gave it, and `path` the same in full, for a worker in another folder.

    `problem` is set for a name that matched no file.
    """

    name: str
    path: str
    checks: tuple[Check, ...]
    problem: str | None = None

    @property
    def outputs(self) -> list[str]:
        paths = (path for check in self.checks for path in (check.options.annotate, check.options.report))
        return [os.fspath(path) for path in paths if path]

    def failure(self, cause: str) -> list[Record]:
        return [check.failure(self.name, f"{self.name}: {cause}") for check in self.checks]


def outcomes(job: Job) -> list[Inspection | Record]:
    """For each check in turn, its inspections or its failure."""
    if job.problem:
        return [*job.failure(job.problem)]
    with one_blas_thread():
        part = CheckedPart(job.path, job.checks, job.name)
        return [outcome for check in job.checks for outcome in _checked(job, check, part)]


def records(job: Job) -> list[Record]:
    return as_records(outcomes(job))


def signed_records(job: Job) -> tuple[str, list[Record]]:
    """With the identity of the minzone that made them, for a worker that may have another."""
    return identity(), records(job)


def as_records(found: list[Inspection | Record]) -> list[Record]:
    results = [outcome.to_dict() if isinstance(outcome, Inspection) else outcome for outcome in found]
    return [result | {"part_verdict": worst(one["verdict"] for one in results)} for result in results]


def _checked(job: Job, check: Check, part: CheckedPart) -> Iterator[Inspection | Record]:
    try:
        yield from part.results(check)
    except MinzoneError as error:
        yield from error.found if isinstance(error, CountError) else ()
        yield check.failure(job.name, str(error).replace(job.path, job.name))
    except Exception as error:  # one odd part must not cost the results of the others
        yield check.failure(job.name, f"{job.name}: minzone failed with {type(error).__name__}: {error}")
