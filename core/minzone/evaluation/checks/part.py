"""One part, read once and aligned once for all the checks of a plan."""

from dataclasses import replace
from functools import cached_property
from typing import Any

from minzone.errors import MinzoneError, naming
from minzone.evaluation.checks.check import Check, Setup
from minzone.evaluation.checks.scene import Scene
from minzone.model.options import Options
from minzone.model.results import Outcome
from minzone.readers.scan import Scan, load


class CheckedPart:
    """`name`, if given, is what its results call it."""

    def __init__(self, source: Any, checks: tuple[Check, ...], name: str | None = None) -> None:
        self._source, self._checks, self._name = source, checks, name
        self._scans: dict[object, Scan | MinzoneError] = {}

    def results(self, check: Check) -> list[Outcome]:
        setup = check.setup or Setup(())
        if setup.path is None:
            scan = self._scan(check.options)
            with naming(scan.part.name):
                return Scene(scan, setup).results(check)
        if isinstance(self._against_the_nominal, MinzoneError):
            raise self._against_the_nominal
        return self._against_the_nominal[self._checks.index(check)]

    def _scan(self, options: Options) -> Scan:
        units = options.units if options.polar or options.pitch else None
        way = options.columns, options.polar, options.pitch, units, options.polar and options.nominal_diameter
        if way not in self._scans:
            try:
                self._scans[way] = load(self._source, replace(options, units=units))
            except MinzoneError as error:
                self._scans[way] = error
        if isinstance(scan := self._scans[way], MinzoneError):
            raise scan
        return replace(scan, part=replace(scan.part, name=self._name or scan.part.name)).with_units(
            options.units
        )

    @cached_property
    def _against_the_nominal(self) -> list[list[Outcome]] | MinzoneError:
        from minzone.evaluation.checks.against import against_the_nominal  # most runs have none

        setup = self._checks[0].setup
        assert setup is not None
        try:
            scan = self._scan(replace(self._checks[0].options, units=None))
            return against_the_nominal(scan, setup.drawing(), setup, self._checks)
        except MinzoneError as error:
            return error
