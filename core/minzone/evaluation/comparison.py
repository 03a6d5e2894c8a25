"""A whole scan against its nominal: the zone, centred on the nominal, that holds it in its best fit."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from minzone.errors import FeatureError
from minzone.evaluation.characteristics.form import without_noise
from minzone.evaluation.conclusion import concluded
from minzone.evaluation.conditioning.denoising import resolution, smoothed
from minzone.evaluation.notices import about_source
from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.neighbours import tree_of
from minzone.geometry.robust import robust_sigma
from minzone.geometry.sampling import spread_indices
from minzone.model.comparison import Comparison, DeviationMap, Extreme, FaceDeviations
from minzone.model.measurement import Denoising
from minzone.model.notices import Notice
from minzone.model.options import Options
from minzone.model.results import Alignment, Compared, Source
from minzone.model.units import Length, in_units
from minzone.model.verdicts import Characteristic, Limits, Quantity, Range
from minzone.segmentation.nominal.assignment import Assignment
from minzone.segmentation.nominal.foreign import Belonging
from minzone.segmentation.nominal.margins import rounding_width
from minzone.segmentation.nominal.placement import Placement
from minzone.segmentation.nominal.whole import labels_of

_FEWEST_ALONE = 200  # points of a face
_WORST_FACES = 5
_UNSEEN = 0.1  # a face of which less was seen is listed
_NOISE_SPAN = 9.0  # standard deviations, over a whole scan
_NOISE_SAMPLE = 10_000  # points
_PATCH = 8  # points that agree on a deviation that is worth a word
_NOTABLE = 8.0  # times the residual


def compared(placement: Placement, options: Options) -> Compared:
    """Bare lengths among the options are in the nominal's units."""
    scan, pose, assignment = placement.scan, placement.pose, placement.of_the_points
    part, (every, denoising) = scan.part, _denoised(placement, options)
    labels = labels_of(assignment, every if denoising else None)
    if not len(inliers := np.flatnonzero(labels.inliers)):
        raise FeatureError("none of the points lies on the nominal")
    tolerance, uncertainty = (
        None
        if typed is None
        else in_units(typed, part.units) / (pose.scale if Length.parse(typed).unit is None else 1)
        for typed in (options.tolerance, options.uncertainty)
    )
    deviations, names = every[inliers] / pose.scale, placement.catalogue.names
    least, most = (
        _extreme(placement, every, int(inliers[row]), names)
        for row in (deviations.argmin(), deviations.argmax())
    )
    form, doubtful = (
        2 * max(-least.deviation, most.deviation),
        {why: np.flatnonzero(mask) for why, mask in labels.doubtful.items() if mask.any()},
    )
    worst = {why: int(rows[np.abs(every[rows]).argmax()]) for why, rows in doubtful.items()}
    at_most = max([form, *(2 * abs(float(every[row])) / pose.scale for row in worst.values())])
    ends = {"undecided": (form, at_most), "ignore": (form, form), "count": (at_most, at_most)}[
        options.doubtful
    ]
    asked = Characteristic("compare", None if tolerance is None else Limits(tolerance), uncertainty)
    main = Quantity(asked, ends[0], Range(*ends), 1e-12 * scan.largest)
    main = _without_noise(main, denoising.noise) if denoising else main
    size, counts = (
        assignment.surface.size / pose.scale,
        np.bincount(assignment.belongings, minlength=len(Belonging)),
    )
    left_out = {
        "fixture": int(counts[Belonging.FIXTURE] + counts[Belonging.TABLE]),
        "not_joined": int(counts[Belonging.FLYING]),
        "rounded_edges": int(labels.outliers["margins"].sum()),
    }
    notices = [*pose.notices, *about_source(scan, form)]
    if not options.denoise and main.verdict == "fail" and assignment.spacing:
        span = _NOISE_SPAN * _noise(assignment, inliers) / pose.scale
        if form - span < (tolerance or 0.0):
            notices.append(Notice("noise", {"span": span}, {"advice": "denoise", "what": "failure"}))
    if foreign := left_out["fixture"] + left_out["not_joined"]:
        notices.append(Notice("not_the_part", details={"points": foreign}))
    if at_most > form and main.verdict != "pass":
        places = {
            why: _extreme(placement, every, row, names).nominal_place.tolist() for why, row in worst.items()
        }
        details = {
            "points": {why: len(rows) for why, rows in doubtful.items()},
            "remedies": ["doubtful"] * (options.doubtful == "undecided" and main.verdict != "fail"),
        }
        notices.append(Notice("doubtful_points", {"form": at_most, "radius": size / 2, **places}, details))
    within = None if tolerance is None else float((np.abs(deviations) <= tolerance / 2).mean())
    rms, faces = (
        float(np.sqrt(deviations @ deviations / len(deviations))),
        _worst_faces(placement, every, labels.inliers),
    )
    back, seen = np.linalg.inv(pose.motion), float(assignment.is_seen.mean())
    # A face that holds an extreme was seen there, however little.
    unseen = [name for name in _unseen(placement) if name not in (least.face, most.face)]
    faces = [one for one in faces if one.name not in unseen][:_WORST_FACES]
    nominal = placement.catalogue.surface.nominal.part.name
    result = Compared(
        source=Source(part.name, scan.sha256, part.units, part.columns or None, len(part.points)),
        kind="compare",
        options=options,
        number=1,
        alignment=Alignment(
            pose.motion,
            "fixed" if options.pose == "fixed" else "best fit",
            [],
            pose.residual / pose.scale,
            pose.scale,
            seen,
            1,
        ),
        notices=tuple(notices),
        deviation_map=deviation_map(placement, every),
        denoising=denoising,
        main=main,
        comparison=Comparison(
            nominal and PurePath(nominal).name,
            least,
            most,
            rms,
            within,
            faces,
            unseen,
            {why: n for why, n in left_out.items() if n},
        ),
        form_at_most=at_most,
        center=back[:3, :3] @ assignment.surface.bounds.mean(axis=0) + back[:3, 3],
        size=size,
        points_used=len(inliers),
        points_doubtful=sum(map(len, doubtful.values())),
        seen=seen,
    )
    return concluded(result)


def _without_noise(zone: Quantity, noise: float) -> Quantity:
    """The zone is twice its worst deviation, so what smoothing cut off a real crest counts twice."""
    floor, zone = resolution(noise), without_noise(zone, noise)
    cut = float(np.clip((zone.value - floor) / 4, 0, floor / 2))
    return replace(zone, value_range=Range(zone.value_range.least, zone.value_range.most + cut))


def _noise(assignment: Assignment, inliers: Indices) -> float:
    """From the steps between neighbours. The residual also holds faces that are out of place."""
    rows = inliers[spread_indices(len(inliers), _NOISE_SAMPLE)]
    points, deviations = assignment.points[rows], assignment.deviations[rows]
    steps = deviations - deviations[tree_of(points).query(points, 2)[1][:, 1]]
    return min(robust_sigma(steps) / 2**0.5, assignment.noise)


def _denoised(placement: Placement, options: Options) -> tuple[Floats, Denoising | None]:
    """The deviations of all the points. Those of one face are smoothed among themselves."""
    assignment, scale = placement.of_the_points, placement.pose.scale
    if not options.denoise or options.probe_radius or not assignment.spacing:
        return assignment.deviations, None
    rows = np.flatnonzero(assignment.belongings < Belonging.FLYING)
    points, deviations = assignment.placed(rows), assignment.deviations[rows]
    points -= deviations[:, None] * assignment.surface.normals(points, assignment.samples[rows])
    faces = assignment.faces_of(rows)
    # A fourth coordinate keeps the faces apart, but for those too small to be smoothed alone.
    apart = faces * (np.bincount(faces)[faces] >= _FEWEST_ALONE) * assignment.surface.size
    if (found := smoothed(np.column_stack([points, apart]), deviations, np.inf)) is None:
        return assignment.deviations, None
    every = assignment.deviations.copy()
    every[rows] = np.where(found.is_suspect, deviations, found.deviations)
    return every, Denoising(
        found.noise / scale, found.width / scale, 2 * float(np.abs(deviations).max()) / scale
    )


def deviation_map(placement: Placement, deviations: Floats) -> DeviationMap:
    scan, is_own = placement.scan, placement.of_the_points.belongings < Belonging.FLYING
    deviations = deviations if placement.pose.scale == 1 else deviations / placement.pose.scale
    if scan.copies is not None:
        deviations, is_own = np.append(deviations, np.nan)[scan.copies], np.append(is_own, False)[scan.copies]
    return DeviationMap(scan.part, deviations, is_own)


def unchecked(
    placement: Placement,
    checked: Collection[int],
    measured: Sequence[Indices],
    names: Sequence[str],
    limit: float,
) -> Iterator[Notice]:
    """The worst patch that is off the nominal by more than `limit` and the noise, on no `checked` face.

    `measured` are the points of the checked features. What moves with one of those is its check's concern.
    """
    assignment, own = placement.of_the_points, placement.catalogue.surface.samples
    (rows, places), faces = assignment.off, np.array(list(checked), dtype=np.intp)
    samples, sizes = assignment.samples[rows], np.abs(assignment.deviations[rows])
    is_beside = np.isin(own.beyond[samples], faces) & (
        assignment.clearances[rows] < rounding_width(assignment) + 2 * assignment.shifts[own.beyond[samples]]
    )
    is_open = (sizes > max(limit, _NOTABLE * assignment.noise, rounding_width(assignment) / 2)) & ~is_beside
    is_open &= (assignment.belongings[rows] < Belonging.FLYING) & ~np.isin(own.faces[samples], faces)
    is_open[is_open] = ~np.isin(rows[is_open], np.concatenate([rows[:0], *measured]))
    rows, places, sizes = rows[is_open], places[is_open], sizes[is_open]
    if assignment.spacing and len(rows):
        is_a_patch = np.isfinite(
            tree_of(places).query(places, [_PATCH], distance_upper_bound=4 * assignment.spacing)[0][:, 0]
        )
        rows, sizes = rows[is_a_patch], sizes[is_a_patch]
    if len(rows):
        worst = _extreme(placement, assignment.deviations, int(rows[sizes.argmax()]), names)
        lengths = {
            "deviation": abs(worst.deviation),
            "place": worst.nominal_place.tolist(),
            "radius": assignment.surface.size / placement.pose.scale / 2,
        }
        yield Notice(
            "unchecked_deviation",
            lengths,
            {"face": worst.face, "way": "out" if worst.deviation > 0 else "in"},
        )


def _extreme(placement: Placement, deviations: Floats, row: int, names: Sequence[str]) -> Extreme:
    assignment, rows, scale = placement.of_the_points, np.array([row]), placement.pose.scale
    return Extreme(
        float(deviations[row]) / scale,
        int(placement.scan.in_source(rows)[0]),
        placement.scan.points[row].copy(),
        names[assignment.faces_of(rows)[0]],
        assignment.placed(rows)[0] / scale,
    )


def _worst_faces(placement: Placement, deviations: Floats, is_inlier: Mask) -> list[FaceDeviations]:
    assignment, by_name = placement.of_the_points, dict[str, list[Indices]]()
    for name, rows in zip(placement.catalogue.names, assignment.by_face, strict=True):
        by_name.setdefault(name, []).append(rows[is_inlier[rows]])
    found = []
    for name, pieces in by_name.items():
        if len(own := deviations[np.concatenate(pieces)] / placement.pose.scale):
            found.append(
                FaceDeviations(
                    name, float(own.min()), float(own.max()), float(np.sqrt(own @ own / len(own))), len(own)
                )
            )
    return sorted(found, key=lambda one: -max(-one.least, one.most))


def _unseen(placement: Placement) -> list[str]:
    """The largest first. For a probe, or a face too small for an even sample, one point is enough."""
    assignment, catalogue = placement.of_the_points, placement.catalogue
    own, count = catalogue.surface.samples, len(catalogue.faces)
    seen, every = (
        np.bincount(own.faces[: own.even], weights, count) for weights in (assignment.is_seen, None)
    )
    is_by_share = (every > 0) & (assignment.spacing > 0)
    is_unseen = np.where(is_by_share, seen < _UNSEEN * every, [len(rows) == 0 for rows in assignment.by_face])
    shown = {catalogue.names[face] for face in np.flatnonzero(~is_unseen | (catalogue.areas == 0))}
    largest = (catalogue.names[face] for face in np.argsort(-catalogue.areas, kind="stable"))
    return [name for name in dict.fromkeys(largest) if name not in shown]
