"""The motions that take most of a nominal onto itself.

The outline of a part is often more symmetric than its holes, and hypotheses come mostly from the outline. So
each of these makes a rival of any pose that is found. They are sought among the turns and mirrors of a box
that is square to the largest faces, and the turns about the axes of that box and of the largest cylinders.
"""

from dataclasses import dataclass
from itertools import permutations, product
from typing import Any, NamedTuple

import numpy as np

from minzone.alignment.icp import Matcher, distinct
from minzone.alignment.projection import NominalSurface
from minzone.alignment.salience import OrientedPoints
from minzone.geometry import motions
from minzone.geometry.arrays import Floats, Mask
from minzone.geometry.axes import plane_axes, principal_axes
from minzone.geometry.directions import angles, lengths, unit
from minzone.geometry.neighbours import tree_of
from minzone.model.primitives import Cylinder, Plane

BOX_TURNS = np.array(
    [
        np.eye(3)[list(order)] * signs
        for order in permutations(range(3))
        for signs in product((1, -1), repeat=3)
    ]
)


@dataclass(frozen=True)
class _Parameters:
    samples: int = 120  # that try a motion
    reaches: tuple[float, ...] = (1 / 12, 1 / 25, 1 / 50)
    flip: float = 0.45  # of the area, that a flip keeps on the surface
    spin: float = 0.65  # and that a spin does
    folds: tuple[int, ...] = (3, 5, 7, 8)  # a part that is round, or regular, has one of these turns
    across: float = 0.3  # the sine at which a turn takes a sample off its face
    lopsided: float = 0.25  # of a face is so taken off, or is to one side, if it is not round
    cylinders: int = 3  # whose axes are tried


_SYMMETRY = _Parameters()


class Axis(NamedTuple):
    """Of a part that is mostly round, or regular. `flips` are no motion, and the mirrors that keep it."""

    point: Floats
    direction: Floats
    flips: Floats

    def spins(self, turns: Floats) -> Floats:
        return motions.about(self.point, motions.rotations(np.outer(turns, self.direction)))

    def polar(self, points: Floats) -> tuple[Floats, Floats]:
        """Each point's radius and height, and its turn."""
        flat = (points - self.point) @ plane_axes(self.direction).T
        return np.column_stack([lengths(flat), points @ self.direction]), angles(flat)


class Details(NamedTuple):
    """The faces that are not round about an axis: a tree of their samples' radii and heights, and turns."""

    is_detail: Mask
    tree: Any
    turns: Floats


class Symmetries(NamedTuple):
    """`flips` are (k, 4, 4) motions."""

    flips: Floats
    axis: Axis | None


def symmetries_of(matcher: Matcher, areas: Floats, frame: Floats, middle: Floats) -> Symmetries:
    """`areas` are those of the nominal's faces, and `frame` and `middle` those of its box."""
    surface, own = matcher.surface, matcher.surface.samples
    some = OrientedPoints(own.places, own.normals).first(_SYMMETRY.samples)
    centroid = own.places[: own.even].mean(axis=0)
    # A lug moves the middle of the box, and a pocket moves the centroid.
    flips = np.concatenate(
        [motions.about(pivot, frame.T @ BOX_TURNS[1:] @ frame) for pivot in (middle, centroid)]
    )
    flips = flips[distinct(flips, np.zeros(len(flips)), some.places, surface.size / 25, len(flips))]
    flips, scores = matcher.icp(flips, some, _SYMMETRY.reaches)
    kept = distinct(flips, scores, some.places, surface.size / 25, len(flips))
    return Symmetries(
        flips[kept[scores[kept] > _SYMMETRY.flip]], _axis(matcher, areas, frame, centroid, some)
    )


def details_about(axis: Axis, surface: NominalSurface) -> Details | None:
    """A round face has its middle on the axis, and a turn slides it along itself. None if all are round."""
    own = surface.samples
    along = np.cross(axis.direction, own.places - axis.point)
    is_across = np.abs(np.einsum("nd,nd->n", unit(along), own.normals)) > _SYMMETRY.across
    counts = np.bincount(own.faces, minlength=len(surface.nominal.faces))
    sums = np.column_stack([np.bincount(own.faces, each, len(counts)) for each in unit(along).T]).astype(
        float
    )
    is_detail = (
        np.maximum(lengths(sums), np.bincount(own.faces, is_across, len(counts)))
        > _SYMMETRY.lopsided * counts
    )
    if not is_detail.any():
        return None
    profile, turns = axis.polar(own.places[is_detail[own.faces]])
    return Details(is_detail, tree_of(profile), turns)


def frame_of(surface: NominalSurface, areas: Floats) -> Floats:
    """The direction that most area is square to or turns about; then the next that is square to that."""
    shapes = [face.primitive for face in surface.nominal.faces]
    rows = [
        row for row in np.argsort(-areas, kind="stable")[:200] if isinstance(shapes[row], Plane | Cylinder)
    ]
    principal = principal_axes(surface.samples.places[:4000])
    directions = np.array([shape.axis for row in rows if (shape := shapes[row])] + list(principal))
    weights = np.append(areas[rows], np.full(3, 0.01 * areas.sum()))
    support = (np.abs(directions @ directions.T) > 0.9999) @ weights + 1e-3 * weights
    first = directions[support.argmax()]
    slant = np.abs(directions @ first)
    third = unit(
        np.cross(first, directions[np.argmax(support * (slant < 0.05) - 1e-9 * areas.sum() * slant)])
    )
    return np.array([first, np.cross(third, first), third])


def _axis(
    matcher: Matcher, areas: Floats, frame: Floats, centroid: Floats, some: OrientedPoints
) -> Axis | None:
    shapes = [matcher.surface.nominal.faces[row].primitive for row in np.argsort(-areas, kind="stable")]
    lines = [(shape.center, shape.axis) for shape in shapes if isinstance(shape, Cylinder)][
        : _SYMMETRY.cylinders
    ]
    axes = [
        Axis(point + (centroid - point) @ direction * direction, direction, np.eye(4)[None])
        for point, direction in lines + [(centroid, direction) for direction in frame]
    ]
    spins = np.array([axis.spins(2 * np.pi / np.array(_SYMMETRY.folds)) for axis in axes])
    scores = matcher.icp(spins, some, _SYMMETRY.reaches[-1:])[1].reshape(len(axes), -1).max(axis=1)
    if scores.max() < _SYMMETRY.spin:
        return None
    axis = axes[int(np.argmax(scores > scores.max() - 0.03))]  # a cylinder's is exact, and comes first
    local = np.vstack([plane_axes(axis.direction), axis.direction])
    signs = np.array([np.diag([1, y, z]) for z in (1, -1) for y in (1, -1)])
    flips = motions.about(axis.point, local.T @ signs @ local)
    is_reversible = matcher.icp(flips[2], some, _SYMMETRY.reaches)[1][0] > _SYMMETRY.flip
    return axis._replace(flips=flips[: 4 if is_reversible else 2])
