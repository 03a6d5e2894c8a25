"""A scan on its nominal, in each pose that it may have."""

from dataclasses import replace
from itertools import product

from minzone.alignment.search import align
from minzone.evaluation.checks.drawing import Drawing
from minzone.model import progress
from minzone.model.notices import Notice
from minzone.model.options.declared import LengthLike, PoseMode
from minzone.model.units import Length, convert
from minzone.readers.scan import Scan
from minzone.segmentation.nominal.placement import Placement

_USUAL_UNITS = ("mm", "in", "m", "cm", "um")


def placements(
    scan: Scan, drawing: Drawing, mode: PoseMode, probe_radius: LengthLike | None, names: tuple[str, ...] = ()
) -> list[Placement]:
    """Each places the `names` differently; the best first. A scan without units takes those that fit."""
    progress.report("aligning", 0, 1)
    ours, theirs = scan.part.units, drawing.nominal.part.units
    pairs = product(
        [ours] if ours else [theirs or "mm", *_USUAL_UNITS],
        [theirs] if theirs else [ours or "mm", *_USUAL_UNITS],
    )
    scales = {convert(1.0, *pair): pair[0] for pair in pairs}
    is_offset = probe_radius and drawing.catalogue.surface.is_oriented
    offset = Length.parse(probe_radius).to(theirs or ours) if is_offset else 0.0
    poses, notices = (
        align(scan, drawing.reference(names), list(scales), mode, offset),
        drawing.nominal.notices,
    )
    scale = poses[0].scale
    if not ours and theirs:
        scan = scan.with_units(scales[scale])
    if scale != 1 and not (ours and theirs):
        details = {"unnamed": "nominal" if ours else "scan", "units": scales[scale], "scale": scale}
        notices = (
            *notices,
            Notice("units_from_nominal" if theirs else "scale_from_nominal", details=details),
        )
    first, *others = (replace(pose, notices=(*pose.notices, *notices)) for pose in poses)
    best = Placement(scan, drawing.catalogue, first, offset)
    return [best, *(Placement(scan, drawing.catalogue, pose, offset, best) for pose in others)]
