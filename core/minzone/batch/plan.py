"""An inspection plan: named checks, read from TOML and checked before any work."""

import os
from collections.abc import Iterable
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from typing import Any

from minzone.batch.inputs import make_jobs
from minzone.batch.jobs import annotate_the_part, delivered
from minzone.batch.plan_file import read_checks
from minzone.batch.run import Batch
from minzone.errors import OptionError, naming
from minzone.evaluation.checks import Check, CheckedPart
from minzone.model.options import values
from minzone.output.inspection import ByCheck, Inspection, Inspections, as_record


@dataclass(frozen=True)
class Plan:
    """Made by `load_plan`."""

    _checks: tuple[Check, ...]

    @property
    def names(self) -> list[str]:
        """Of the checks, in order."""
        return [check.name or "" for check in self._checks]

    def inspect(self, source: Any) -> dict[str, list[Inspection]]:
        """Each check's inspections of one part, by name.

        A check that cannot be measured raises; but with a nominal, a feature that is absent or was not
        scanned gets a result with an `error` text.
        """
        is_file = isinstance(source, str | os.PathLike)
        checks = make_jobs([source if is_file else "-"], self._checks)[0].checks
        part, found = CheckedPart(source, checks), {}
        for name, check in zip(self.names, checks, strict=True):
            with naming(f"check {name!r}"):
                found[name] = delivered(part, check)
        annotate_the_part(checks, list(found.values()))
        whole = iter(Inspections.of_one_part(one for each in found.values() for one in each))
        return ByCheck({name: Inspections(islice(whole, len(each))) for name, each in found.items()})

    def run(
        self,
        files: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
        *,
        jobs: int = 1,
        executor: Executor | None = None,
        resume: bool = False,
    ) -> list[dict[str, Any]]:
        """The results for files, folders and patterns, as `--json` prints them and in the input's order.

        A part that cannot be measured gives a result whose verdict is "error". The work runs in `jobs`
        processes, or on any `concurrent.futures` executor.
        """
        processes = values.named("jobs", values.count, jobs)
        if executor is not None and processes > 1:
            raise OptionError("pass jobs or an executor, not both")
        given = [files] if isinstance(files, str | os.PathLike) else files
        with closing(Batch(make_jobs(given, self._checks))) as batch:
            batch.run(processes, executor, resume)
            return list(map(as_record, batch))


def load_plan(path: str | os.PathLike[str]) -> Plan:
    """Read a plan. Any fault in it is an `OptionError` that names the check and the key."""
    return Plan(read_checks(path, {}))
