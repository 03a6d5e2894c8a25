"""One part's share of a batch. A job holds all that a worker needs, and never raises."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from minzone.batch.identity import identity
from minzone.batch.threads import one_blas_thread
from minzone.errors import CountError, MinzoneError
from minzone.evaluation.checks import Check, CheckedPart
from minzone.model.results import Outcome, Result, of_one_part
from minzone.output.inspecting import deliver
from minzone.output.outcomes import listed
from minzone.output.saving import save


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
        wholes = dict.fromkeys(check.part_annotation for check in self.checks)
        return [os.fspath(path) for path in (*paths, *wholes) if path]

    def failure(self, cause: str) -> list[Outcome]:
        return of_one_part(check.failure(self.name, f"{self.name}: {cause}") for check in self.checks)


def outcomes(job: Job) -> list[Outcome]:
    """For each check in turn, its results or its failure."""
    if job.problem:
        return job.failure(job.problem)
    with one_blas_thread():
        part = CheckedPart(job.path, job.checks, job.name)
        found = [list(_checked(job, check, part)) for check in job.checks]
        try:
            annotate_the_part(job.checks, found)
        except MinzoneError as error:
            found.append([job.checks[0].failure(job.name, str(error))])
        return of_one_part(outcome for each in found for outcome in each)


def delivered(part: CheckedPart, check: Check) -> list[Outcome]:
    """Its outcomes, once the files that it asks for are written. A file of its own shows its own form."""
    found = part.results(check)
    deliver(
        [replace(one, deviation_map=None) for one in found] if check.part_annotation else found, check.options
    )
    return found


def annotate_the_part(checks: Sequence[Check], found: Sequence[list[Outcome]]) -> None:
    for path in dict.fromkeys(filter(None, (check.part_annotation for check in checks))):
        own = [
            one
            for check, each in zip(checks, found, strict=True)
            if check.part_annotation == path
            for one in each
        ]
        if any(isinstance(one, Result) for one in own):
            save(own, path)


def light_outcomes(job: Job) -> list[Outcome]:
    return [outcome.light() for outcome in outcomes(job)]


def signed_outcomes(job: Job) -> tuple[str, list[Outcome]]:
    """With the identity of the minzone that made them, for a worker that may have another."""
    return identity(), light_outcomes(job)


def _checked(job: Job, check: Check, part: CheckedPart) -> Iterator[Outcome]:
    try:
        yield from delivered(part, check)
    except MinzoneError as error:
        yield from listed(error.found) if isinstance(error, CountError) else ()
        yield check.failure(job.name, str(error).replace(job.path, job.name))
    except Exception as error:  # one odd part must not cost the results of the others
        yield check.failure(job.name, f"{job.name}: minzone failed with {type(error).__name__}: {error}")
