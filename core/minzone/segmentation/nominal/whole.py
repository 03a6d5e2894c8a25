"""The points of a whole part, labelled by the same rule as a feature's."""

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.neighbours import in_voxels_about, tree_of
from minzone.segmentation.labelling import Evidence, Labels, afloat, label, stands_off
from minzone.segmentation.nominal.assignment import Assignment
from minzone.segmentation.nominal.foreign import Belonging
from minzone.segmentation.nominal.margins import bends, rounding_width


def labels_of(assignment: Assignment, smoothed: Floats | None = None) -> Labels:
    """A margin holds only what a scanner's rounding explains: an edge that is out of place deviates."""
    deviations, width, none = (
        assignment.deviations if smoothed is None else smoothed,
        rounding_width(assignment),
        np.zeros(len(assignment.points), dtype=bool),
    )
    is_foreign, in_margin = assignment.belongings >= Belonging.FLYING, none.copy()
    rows = np.flatnonzero(assignment.clearances < width)
    depths = bends(assignment, assignment.samples[rows]) * deviations[rows]
    in_margin[rows] = (depths > 0) & (depths < width - np.abs(assignment.clearances[rows]))
    if (own := assignment.surface.samples).triangles is None:
        # A nominal that is a scan knows its edges only to within the gaps between its points.
        rows = np.flatnonzero(stands_off(deviations, assignment.noise) & (np.abs(deviations) < own.gap))
        in_margin[rows] |= own.clearances[assignment.samples[rows]] < 2 * own.gap
    is_afloat = none.copy()
    odd = np.flatnonzero(stands_off(deviations, assignment.noise) & ~is_foreign & ~in_margin)
    if len(odd) and assignment.spacing and smoothed is None:
        reach = (4 * assignment.spacing + float(np.abs(deviations[odd]).max())) / assignment.pose.scale
        rows = np.flatnonzero(
            in_voxels_about(assignment.points[odd], assignment.points, reach) & ~is_foreign & ~in_margin
        )
        points = assignment.placed(rows)
        projections: Floats = points - deviations[rows, None] * assignment.surface.normals(
            points, assignment.samples[rows]
        )
        is_afloat[rows] = afloat(projections, deviations[rows], 0.0, assignment.noise)
        # A burr or a chip stands over its edge too, so by an edge only a lone point is afloat.
        places = assignment.placed(odd)
        has_company = np.isfinite(tree_of(places).query(places, [3], distance_upper_bound=width)[0][:, 0])
        is_afloat[odd[has_company & (assignment.clearances[odd] <= width)]] = False
    suspicions = {"departure": assignment.belongings == Belonging.UNCLEAR, "afloat": is_afloat}
    return label(
        Evidence(deviations, np.ones((len(deviations), 1)), is_foreign, none, in_margin, none, suspicions)
    )
