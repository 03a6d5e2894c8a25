"""The directions in which points spread: the plane of a circle, and a sample that is not flat."""

from dataclasses import replace

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.axes import oriented, plane_axes, principal_axes
from minzone.geometry.sampling import SAMPLE_SIZE, spread_indices
from minzone.solver.cloud import Cloud, Subset


def projected(cloud: Cloud, normal: Floats | None) -> tuple[Cloud, Floats]:
    """The cloud in the plane through its centroid, and that plane's normal: given, or least-squares."""
    if normal is None:
        centroid, least, _ = least_squares_plane(cloud)
        normal = oriented(least)
    else:
        centroid = cloud.centroid()
    return replace(cloud, origin=cloud.to_world(centroid), axes=plane_axes(normal)), normal


def least_squares_plane(cloud: Cloud) -> tuple[Floats, Floats, float]:
    """The centroid, the unit normal and the variance along it, all in local coordinates."""
    # Summing in a sample's own axes keeps the small spreads of a short arc from drowning in the large.
    axes = principal_axes(cloud.take(spread_indices(len(cloud), SAMPLE_SIZE)))
    total, scatter = np.zeros(cloud.dim), np.zeros((cloud.dim, cloud.dim))
    turned = replace(cloud, axes=axes if cloud.axes is None else axes @ cloud.axes)
    for arms in turned.arms(np.zeros(cloud.dim)):
        total += arms.sum(axis=1)
        scatter += [arms @ row for row in arms]  # several times faster than `arms @ arms.T`
    mean = total / len(cloud)
    _, variances, directions = np.linalg.svd(scatter / len(cloud) - np.outer(mean, mean))
    return mean @ axes, directions[-1] @ axes, float(variances[-1])


def spanning_sample(cloud: Cloud, thickness: float) -> tuple[Subset, int]:
    """A sample, and in how many directions the whole cloud, and so the sample, exceeds `thickness`."""
    sample = Subset(cloud, spread_indices(len(cloud), SAMPLE_SIZE))
    for _ in range(cloud.dim + 1):
        axes = principal_axes(sample.points)
        along = axes @ sample.points.T
        thin = along.max(axis=1) - along.min(axis=1) <= thickness
        if not thin.any() or not sample.add(cloud.maximisers(np.vstack([axes[thin], -axes[thin]]))):
            break
    return sample, int((~thin).sum())
