"""One part's share of a batch. A job holds all that a worker needs, and never raises."""

import os
from collections.abc import Iterator
from dataclasses import dataclass

from minzone.batch.identity import identity
from minzone.batch.threads import one_blas_thread
from minzone.errors import CountError, MinzoneError
from minzone.evaluation.checks import Check, CheckedPart
from minzone.model.results import Outcome, of_one_part
from minzone.output.inspecting import deliver
from minzone.output.outcomes import listed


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

    def failure(self, cause: str) -> list[Outcome]:
        return of_one_part(check.failure(self.name, f"{self.name}: {cause}") for check in self.checks)


def outcomes(job: Job) -> list[Outcome]:
    """For each check in turn, its results or its failure."""
    if job.problem:
        return job.failure(job.problem)
    with one_blas_thread():
        part = CheckedPart(job.path, job.checks, job.name)
        return of_one_part(outcome for check in job.checks for outcome in _checked(job, check, part))


def light_outcomes(job: Job) -> list[Outcome]:
    return [outcome.light() for outcome in outcomes(job)]


def signed_outcomes(job: Job) -> tuple[str, list[Outcome]]:
    """With the identity of the minzone that made them, for a worker that may have another."""
    return identity(), light_outcomes(job)


def _checked(job: Job, check: Check, part: CheckedPart) -> Iterator[Outcome]:
    try:
        deliver(found := part.results(check), check.options)
        yield from found
    except MinzoneError as error:
        yield from listed(error.found) if isinstance(error, CountError) else ()
        yield check.failure(job.name, str(error).replace(job.path, job.name))
    except Exception as error:  # one odd part must not cost the results of the others
        yield check.failure(job.name, f"{job.name}: minzone failed with {type(error).__name__}: {error}")
