"""All the checks of one scan against its nominal, in every pose that it may have."""

from collections.abc import Sequence
from dataclasses import replace

from minzone.errors import AlignmentError, OptionError, naming
from minzone.evaluation.checks.check import Check, Setup
from minzone.evaluation.checks.drawing import Drawing
from minzone.evaluation.checks.posing import placements
from minzone.evaluation.checks.scene import Posed, Scene, Shared
from minzone.evaluation.checks.symmetry import agreed
from minzone.evaluation.comparison import compared, deviation_map, unchecked
from minzone.evaluation.pipeline import cropped
from minzone.model import progress
from minzone.model.options import Options
from minzone.model.results import Compared, Outcome, Result, Unmeasured
from minzone.readers.scan import Scan
from minzone.segmentation.nominal.placement import Placement


def against_the_nominal(
    scan: Scan, drawing: Drawing, setup: Setup, checks: Sequence[Check]
) -> list[list[Outcome]]:
    """For each check, its outcomes."""
    if checks[0].characteristic == "compare":
        return [[comparison(scan, drawing, checks[0].options)]]
    scan, shared, by_pose = scan.with_units(setup.scan_units), Shared(), list[list[list[Outcome]]]()
    with naming(scan.part.name):
        probe_radius = next(filter(None, (one.options.probe_radius for one in checks)), None)
        used = [*checks, *map(setup.named, (*setup.datums, *(name for one in checks for name in one.datum)))]
        names = tuple(setup.of_feature(one).name or "" for one in used)
        poses = _showing_the_datums(
            placements(scan, drawing, setup.pose, probe_radius, names), drawing, setup
        )
        for placement in poses:
            scene = Scene(placement.scan, setup, Posed(placement, drawing, len(poses)), shared)
            by_pose.append([])
            for check in checks:
                progress.report(
                    "checking", (len(by_pose) - 1) * len(checks) + len(by_pose[-1]), len(poses) * len(checks)
                )
                by_pose[-1].append(scene.results(check))
        results = agreed(by_pose)
        _require_its_features([one for each in results for one in each])
    return _with_the_whole_part(results, poses[0], drawing, setup, checks)


def comparison(scan: Scan, drawing: Drawing, options: Options) -> Compared:
    """`units` are those of whichever of the two names none."""
    nominal = drawing.nominal.part
    if not drawing.catalogue.surface.is_oriented:
        raise OptionError(
            f"{nominal.name or 'the nominal'} is a point cloud without normals, so nothing says on which "
            "side its material is; give a mesh, a STEP file, or points with normals"
        )
    if not scan.part.units or options.units != nominal.units:
        scan = scan.with_units(options.units)
    with naming(scan.part.name):
        if options.report_units and not (scan.part.units or nominal.units):
            raise OptionError("--report-units needs the part's own units; say what they are with --units")
        return compared(
            placements(cropped(scan, options), drawing, options.pose, options.probe_radius)[0], options
        )


def _showing_the_datums(poses: list[Placement], drawing: Drawing, setup: Setup) -> list[Placement]:
    """If the two sides of a part are alike, its datum is on the side that was scanned."""
    specs = [spec for name in setup.datums for spec in drawing.by_name[name]] if poses[1:] else []
    return [one for one in poses if all(map(one.shows, specs))] or poses


def _with_the_whole_part(
    results: list[list[Outcome]],
    placement: Placement,
    drawing: Drawing,
    setup: Setup,
    checks: Sequence[Check],
) -> list[list[Outcome]]:
    """Each with the map of the part, and a word on what no check covers."""
    if not placement.catalogue.surface.is_oriented:
        return results
    names = list(placement.catalogue.names)
    for name, specs in reversed(drawing.by_name.items()):
        for face in (face for spec in specs for face in spec.faces):
            names[face] = name
    checked = {
        face
        for one in checks
        for spec in drawing.by_name[setup.of_feature(one).name or ""]
        for face in spec.faces
    }
    measured = [one for each in results for one in each if isinstance(one, Result)]
    limit = placement.pose.scale * max(
        (one.main.characteristic.tolerance or 0.0 for one in measured), default=0.0
    )
    notices, whole = (
        list(unchecked(placement, checked, placement.measured_rows(), names, limit)),
        deviation_map(placement, placement.of_the_points.deviations),
    )
    return [[replace(one.noting(*notices), deviation_map=whole) for one in each] for each in results]


def _require_its_features(outcomes: list[Outcome]) -> None:
    """One absent feature is a fault. A part that lacks most is another part with the same outline."""
    absent = sum(isinstance(one, Unmeasured) and one.absent for one in outcomes)
    if absent > max(sum(isinstance(one, Result) for one in outcomes), 2):
        raise AlignmentError(f"this is not the nominal's part: it lacks {absent} of its features")
