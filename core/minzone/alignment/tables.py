"""A table, a floor or a wall in a scan: a plane that is too wide to be a face of the part, found by RANSAC.

It is set aside before the search. Otherwise any pose that lays a large face on it would explain many points.
"""

from dataclasses import dataclass

import numpy as np

from minzone.alignment.salience import OrientedPoints
from minzone.alignment.scan_samples import ScanSamples
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import principal_axes
from minzone.geometry.robust import robust_sigma


@dataclass(frozen=True)
class _Parameters:
    most: int = 3  # planes
    points: int = 1500  # that judge a plane
    hypotheses: int = 30  # each the plane of one point's patch
    least: float = 0.1  # of the points are on a table
    wider: float = 1.05  # than the nominal's size, a table is
    band: float = 4.0  # standard deviations about the plane
    rough: float = 0.01  # of the nominal's size, that band at first
    fewest: int = 100  # points that must be left


_TABLES = _Parameters()


def without_tables(scan: ScanSamples, size: float) -> ScanSamples:
    """`size` is the nominal's."""
    for _ in range(_TABLES.most):
        if scan.is_sparse or scan.size < _TABLES.wider * size or not (found := _widest_plane(scan, size)):
            break
        middle, normal, band = found
        is_table = np.abs(scan.places @ normal - middle @ normal) < band
        if (~is_table).sum() < _TABLES.fewest:
            break
        table = OrientedPoints(scan.places[is_table], np.tile(normal, (is_table.sum(), 1)))
        normals = None if scan.facet_normals is None else scan.facet_normals[~is_table]
        scan = ScanSamples(scan.places[~is_table], normals, (*scan.tables, table))
    return scan


def _widest_plane(scan: ScanSamples, size: float) -> tuple[Floats, Floats, float] | None:
    """A point, the normal and the half width of the plane that has the most points, if it is a table."""
    places, seeds = scan.places[: _TABLES.points], scan.oriented(4 * _TABLES.hypotheses)
    points, normals = (each[seeds.normals.any(axis=1)][: _TABLES.hypotheses] for each in seeds)
    if not len(points):
        return None
    band = max(_TABLES.rough * size, _TABLES.band * scan.noise)
    is_near = np.abs(normals @ places.T - np.einsum("kd,kd->k", points, normals)[:, None]) < band
    is_on, widest = is_near[is_near.sum(axis=1).argmax()], band
    for _ in range(5):
        if is_on.sum() < _TABLES.least * len(places):
            return None
        middle, axes = places[is_on].mean(axis=0), principal_axes(places[is_on])
        heights = (places - middle) @ axes[2]
        band = float(np.clip(_TABLES.band * robust_sigma(heights[is_on]), 1e-6 * size, widest))
        is_on = np.abs(heights) < band
    turns = np.arange(8) * np.pi / 8
    spans = places[is_on] @ axes[:2].T @ np.array([np.cos(turns), np.sin(turns)])
    width = np.diff(np.quantile(spans, [0.005, 0.995], axis=0), axis=0).max()
    return (middle, axes[2], band) if width > _TABLES.wider * size else None
