"""One part, read once and aligned once for all the checks of a plan."""

from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import Any

from minzone.api import delivered
from minzone.errors import AlignmentError, MinzoneError, naming
from minzone.evaluation.checks.check import Check, Setup
from minzone.evaluation.checks.scene import Scene
from minzone.evaluation.limits import worst
from minzone.model import progress
from minzone.model.options import Options
from minzone.model.units import convert
from minzone.output.finding import Finding
from minzone.output.inspection import Inspection
from minzone.readers.scan import Scan, load
from minzone.segmentation.samples import Samples

_USUAL_UNITS = ("mm", "in", "m", "cm", "um")
_MOST_POSES = 24


class CheckedPart:
    """`name`, if given, is what its results call it."""

    def __init__(self, source: Any, checks: tuple[Check, ...], name: str | None = None) -> None:
        self._source, self._checks, self._name = source, checks, name
        self._scans: dict[object, Scan | MinzoneError] = {}

    def results(self, check: Check) -> list[Inspection]:
        """And the files that the check asks for are written."""
        setup = check.setup or Setup(())
        if setup.path is None:
            scan = self._scan(check.options)
            with naming(scan.part.name):
                found = Scene(scan, setup).results(check)
        elif isinstance(self._against_the_nominal, MinzoneError):
            raise self._against_the_nominal
        else:
            found = self._against_the_nominal[self._checks.index(check)]
        return delivered(found, check.options)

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
    def _against_the_nominal(self) -> list[list[Finding]] | MinzoneError:
        setup = self._checks[0].setup
        assert setup is not None
        try:
            scan = self._scan(replace(self._checks[0].options, units=setup.scan_units))
            with naming(scan.part.name):
                scenes = _scenes(scan, setup)
                results = _agreed([[scene.results(check) for check in self._checks] for scene in scenes])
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
    poses = align(scan, nominal, list(scales))
    scale = poses[0].scale
    if not ours and theirs:
        scan = scan.with_units(scales[scale])
    if scale != 1 and not (ours and theirs):
        how = (
            f"it fits the nominal with {scales[scale]!r} as its units"
            if theirs
            else f"its lengths fit when multiplied by {scale:g}"
        )
        poses = [
            replace(
                pose,
                notes=(*pose.notes, f"the {'nominal' if ours else 'scan'} does not name its units; {how}"),
            )
            for pose in poses
        ]
    samples = Samples(scan.points, scan.faces)
    return [Scene(scan, setup, Placed(samples, nominal, pose), len(poses)) for pose in poses[:_MOST_POSES]]


def _require_its_features(results: list[Finding]) -> None:
    """One absent feature is a fault. A part that lacks most is another part with the same outline."""
    absent, present = sum(one.absent for one in results), sum(not one.error for one in results)
    if absent > max(present, 2):
        raise AlignmentError(f"this is not the nominal's part: it lacks {absent} of its features")


def _agreed(by_pose: list[list[list[Finding]]]) -> list[list[Finding]]:
    """The first pose's results. If the part's verdict depends on the pose, those that do are undecided."""
    if len(by_pose) == 1:
        return by_pose[0]
    verdicts = [[one.verdict for results in pose for one in results] for pose in by_pose]
    is_settled = len({worst(each) for each in verdicts}) == 1
    differs = iter(len(set(each)) > 1 for each in zip(*verdicts, strict=True))
    note = (
        f"the part is symmetric: {len(by_pose)} poses fit equally well, "
        "so features that are alike may have each other's names"
    )

    def noted(result: Finding, does_differ: bool) -> Finding:
        if not does_differ:
            return replace(result, warnings=[*result.warnings, note])
        ending = (
            "; the part's verdict is the same in all"
            if is_settled
            else ", and the part's verdict depends on which"
        )
        stands = is_settled or (bool(result.error) and not result.absent)
        return replace(
            result,
            warnings=[*result.warnings, note + ending],
            verdict=result.verdict if stands else "undecided",
        )

    return [[noted(result, next(differs)) for result in results] for results in by_pose[0]]
