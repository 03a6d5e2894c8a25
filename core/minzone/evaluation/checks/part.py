"""One part, read once and aligned once for all the checks of a plan."""

from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import Any

from minzone.errors import AlignmentError, MinzoneError, naming
from minzone.evaluation.checks.check import Check, Setup
from minzone.evaluation.checks.scene import Scene
from minzone.evaluation.checks.symmetry import agreed
from minzone.model import progress
from minzone.model.notices import Notice
from minzone.model.options import Options
from minzone.model.results import Outcome, Result, Unmeasured
from minzone.model.units import convert
from minzone.readers.scan import Scan, load
from minzone.segmentation.samples import Samples

_USUAL_UNITS = ("mm", "in", "m", "cm", "um")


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
        setup = self._checks[0].setup
        assert setup is not None
        try:
            scan = self._scan(replace(self._checks[0].options, units=setup.scan_units))
            with naming(scan.part.name):
                scenes = _scenes(scan, setup)
                results = agreed([[scene.results(check) for check in self._checks] for scene in scenes])
                _require_its_features([one for each in results for one in each])
                return results
        except MinzoneError as error:
            return error


def _scenes(scan: Scan, setup: Setup) -> list[Scene]:
    from minzone.alignment.search import align
    from minzone.segmentation.nominal.regions import Placed

    progress.report("aligning", 0, 1)
    nominal = setup.nominal()
    ours, theirs = scan.part.units, nominal.scan.part.units
    pairs = product(
        [ours] if ours else [theirs or "mm", *_USUAL_UNITS],
        [theirs] if theirs else [ours or "mm", *_USUAL_UNITS],
    )
    scales = {convert(1.0, *pair): pair[0] for pair in pairs}
    poses = align(scan, nominal.reference, list(scales))
    scale = poses[0].scale
    if not ours and theirs:
        scan = scan.with_units(scales[scale])
    if scale != 1 and not (ours and theirs):
        details = {"unnamed": "nominal" if ours else "scan", "units": scales[scale], "scale": scale}
        notice = Notice("units_from_nominal" if theirs else "scale_from_nominal", details=details)
        poses = [replace(pose, notices=(*pose.notices, notice)) for pose in poses]
    samples = Samples(scan.points, scan.faces)
    return [Scene(scan, setup, Placed(samples, nominal, pose), len(poses)) for pose in poses]


def _require_its_features(outcomes: list[Outcome]) -> None:
    """One absent feature is a fault. A part that lacks most is another part with the same outline."""
    absent = sum(isinstance(one, Unmeasured) and one.absent for one in outcomes)
    if absent > max(sum(isinstance(one, Result) for one in outcomes), 2):
        raise AlignmentError(f"this is not the nominal's part: it lacks {absent} of its features")
