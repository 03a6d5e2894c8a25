"""One part's share of a batch. A job holds all that a worker needs, and never raises."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Any

from minzone import __version__
from minzone.api import inspect_subject
from minzone.batch.identity import identity
from minzone.batch.threads import one_blas_thread
from minzone.errors import CountError, MinzoneError
from minzone.inspection import Inspection
from minzone.inspection.records import Record, plain, published
from minzone.options import Options
from minzone.sources import Subject, load
from minzone.support.criteria import CRITERIA, Characteristic


@dataclass(frozen=True)
class Check:
    """`name` is None for the one check of a command line."""

    name: str | None
    characteristic: Characteristic
    options: Options

    def failure(self, source: str, message: str) -> Record:
        """The result for a part that could not be measured: every key, and null where nothing is known."""
        known: Record = {
            "source": source,
            "version": __version__,
            "check": self.name,
            "characteristic": self.characteristic,
            "criterion": self.options.criterion,
            "size": self.options.size,
            "certified": False,
            "verdict": "error",
            "warnings": [],
            "fits": dict.fromkeys(CRITERIA),
            "settings": plain(self.options.settings()),
            "sections": [],
        }
        return dict.fromkeys(published(fields(Inspection))) | known | {"error": message}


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


class Reader:
    """Reads a source once for all the checks that read it the same way."""

    def __init__(self, source: Any) -> None:
        self._source = source
        self._subjects: dict[object, Subject | MinzoneError] = {}

    def subject(self, options: Options) -> Subject:
        units = options.units if options.polar or options.pitch else None
        way = (
            options.columns,
            options.polar,
            options.pitch,
            units,
            options.polar and options.nominal_diameter,
        )
        if way not in self._subjects:
            try:
                self._subjects[way] = load(self._source, replace(options, units=units))
            except MinzoneError as error:
                self._subjects[way] = error
        if isinstance(subject := self._subjects[way], MinzoneError):
            raise subject
        return subject.with_units(options.units)


def outcomes(job: Job) -> list[Inspection | Record]:
    """For each check in turn, its inspections or its failure."""
    if job.problem:
        return [*job.failure(job.problem)]
    with one_blas_thread():
        reader = Reader(job.path)
        return [outcome for check in job.checks for outcome in _checked(job, check, reader)]


def records(job: Job) -> list[Record]:
    return as_records(outcomes(job))


def signed_records(job: Job) -> tuple[str, list[Record]]:
    """With the identity of the minzone that made them, for a worker that may have another."""
    return identity(), records(job)


def as_records(found: list[Inspection | Record]) -> list[Record]:
    return [outcome.to_dict() if isinstance(outcome, Inspection) else outcome for outcome in found]


def _checked(job: Job, check: Check, reader: Reader) -> Iterator[Inspection | Record]:
    try:
        subject = reader.subject(check.options)
        subject = replace(subject, part=replace(subject.part, name=job.name))
        yield from inspect_subject(subject, check.characteristic, check.options, check.name)
    except MinzoneError as error:
        yield from error.found if isinstance(error, CountError) else ()
        yield check.failure(job.name, str(error).replace(job.path, job.name))
    except Exception as error:  # one odd part must not cost the results of the others
        yield check.failure(job.name, f"{job.name}: minzone failed with {type(error).__name__}: {error}")
