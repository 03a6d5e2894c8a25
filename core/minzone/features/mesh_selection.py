"""The vertices and faces of a mesh that belong to a candidate feature."""

import numpy as np

from minzone.arrays import Floats, Indices, Mask
from minzone.directions import lengths, unit
from minzone.features import borders
from minzone.features.facets import Facets
from minzone.features.feature import Feature
from minzone.features.growth import Candidate, band
from minzone.features.models import Model, Wall, tightened
from minzone.features.shoulders import go_all_round

_FEWEST_FACES = 6
_STUB = 8  # vertices; fewer are a spike, however steep


def select_faces(mesh: Facets, candidate: Candidate) -> tuple[Feature, float] | None:
    """The feature, and the standard deviation of its vertices."""
    model, sigma = candidate.model, candidate.sigma
    for _ in range(2):
        close = _connected_faces(mesh, model, band(sigma, model.radius), candidate.place)
        if len(close) < _FEWEST_FACES:
            return None
        model, sigma = tightened(model, mesh.corners_by_area(close), rounds=6)
    limit = borders.stray_limit(sigma, model.radius)
    core = _corners(mesh, close) & (np.abs(model.deviations(mesh.points)) <= limit)
    if not core.any():
        return None
    is_other, is_flaw, labels = _classify(mesh, model, limit, core, close)
    if isinstance(model, Wall):
        is_other[is_flaw] = go_all_round(model, mesh.points[is_flaw], labels[is_flaw], mesh.points[core])
        is_flaw &= ~is_other
    fringe = np.flatnonzero(is_flaw)[
        borders.at_open_edge(model, mesh.points[core], mesh.points[is_flaw], labels[is_flaw])
    ]
    is_flaw[fringe] = False
    own, others = core | is_flaw, mesh.points[is_other]
    own[own] = borders.away_from(
        np.vstack([others, mesh.points[fringe]]), mesh.points[own], limit, model.radius, 0.0
    )
    among = np.flatnonzero(own[mesh.faces].all(axis=1))
    faces = among[mesh.facing(model, among) | is_flaw[mesh.faces[among]].any(axis=1)]
    notes = borders.notes(model, mesh.points[own], others, mesh.points[fringe], dust=others[:0])
    return Feature(np.flatnonzero(own), mesh.faces[faces], model, notes=notes), sigma


def _corners(mesh: Facets, faces: Indices) -> Mask:
    used = np.zeros(len(mesh.points), dtype=bool)
    used[mesh.faces[faces]] = True
    return used


def _connected_faces(mesh: Facets, model: Model, limit: float, place: Floats) -> Indices:
    """The faces on the model. For a wall, which has no end, only those that join the one nearest `place`."""
    close = np.flatnonzero((np.abs(model.deviations(mesh.points)) <= limit)[mesh.faces].all(axis=1))
    close = close[mesh.facing(model, close)]
    if not isinstance(model, Wall) or not len(close):
        return close
    faces = mesh.faces[close]
    labels = borders.groups(len(mesh.points), np.vstack([faces[:, :2], faces[:, 1:]]))[faces[:, 0]]
    heights = model.heights(mesh.points)[faces] - model.heights(place)
    off_level = np.maximum(np.maximum(heights.min(axis=1), -heights.max(axis=1)), 0.0)
    aside = lengths(model.flat(mesh.points[faces].mean(axis=1)) - model.flat(place))
    joined: Indices = close[labels == labels[(off_level + aside).argmin()]]
    return joined


def _classify(
    mesh: Facets, model: Model, limit: float, core: Mask, close: Indices
) -> tuple[Mask, Mask, Indices]:
    """Which vertices are of a surface that the feature meets, which are its own flaws, and their groups."""
    sizes = np.abs(model.deviations(mesh.points))
    strays = sizes > limit
    edges = mesh.edges[strays[mesh.edges].any(axis=1)]
    inner = edges[strays[edges].all(axis=1)]
    labels = borders.groups(len(sizes), inner)
    at_border = np.zeros(len(sizes), dtype=bool)
    at_border[edges[core[edges].any(axis=1)]] = True
    strays &= borders.in_group(labels, at_border & strays) > 0
    leads_away = strays & (borders.in_group(labels, sizes > max(borders.FAR * model.radius, 2 * limit)) > 0)
    is_other = (leads_away & (sizes > borders.CLEAR * model.radius)) | _turns_away(
        mesh, model, strays & ~leads_away, labels, close
    )
    in_doubt = leads_away & ~is_other
    # A CAD mesh's next vertex may be far off, so the other surface is taken from where its edges rise.
    rises = _crossings(mesh.points, inner[leads_away[inner[:, 0]]], sizes - borders.CLEAR * model.radius)
    is_other[in_doubt] = borders.leading_to(rises, mesh.points[in_doubt], sizes[in_doubt], model.radius)
    if isinstance(model, Wall):
        heights = model.heights(mesh.points)
        slack = limit + 0.01 * np.ptp(heights[core])
        beyond = (heights < heights[core].min() - slack) | (heights > heights[core].max() + slack)
        # A vertex on the rim also touches the end face, yet is the wall's if the wall leads up to it.
        is_other = (is_other & ~(in_doubt & _corners(mesh, close))) | (strays & beyond)
    return is_other & (sizes < 2 * borders.FAR * model.radius), strays & ~is_other, labels


def _turns_away(mesh: Facets, model: Model, strays: Mask, labels: Indices, close: Indices) -> Mask:
    """The strays in groups that mostly face another way: a stub, or a thin tube's other skin."""

    def outward_areas(faces: Indices) -> Floats:
        outward = unit(model.arms(mesh.points[mesh.faces[faces]].mean(axis=1)))
        areas: Floats = np.einsum("ij,ij->i", outward, mesh.area_normals[faces])
        return areas

    faces = np.flatnonzero(strays[mesh.faces].all(axis=1))
    surplus = (
        np.sign(outward_areas(close).sum()) * outward_areas(faces) - lengths(mesh.area_normals[faces]) / 2
    )
    totals = np.bincount(labels[mesh.faces[faces, 0]], surplus, len(labels))
    turned: Mask = strays & (totals[labels] < 0) & (borders.in_group(labels, strays) >= _STUB)
    return turned


def _crossings(points: Floats, edges: Indices, values: Floats) -> Floats:
    """Where `values`, given at the points, pass through zero along the edges."""
    start, end = edges[(values[edges[:, 0]] > 0) != (values[edges[:, 1]] > 0)].T
    shares = values[start] / (values[start] - values[end])
    places: Floats = points[start] + shares[:, None] * (points[end] - points[start])
    return places
