"""Whether the points of a fit fix its pose, judged by the nominal's normals where they land.

A motion is free if it only slides the points along their faces, as a turn does with a shaft's.
"""

from dataclasses import dataclass

import numpy as np

from minzone.alignment.best_fit import Fit
from minzone.alignment.reference import Reference
from minzone.geometry import motions
from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.directions import lengths


@dataclass(frozen=True)
class _Parameters:
    exact: float = 0.05  # the sine at which a motion leaves a plane, a cylinder or a sphere
    faceted: float = 0.4  # and another face, whose normals are those of its facets
    holding: float = 3e-3  # of the points must leave their faces; fewer may be strays
    moved: float = 0.05  # of a feature leaves itself, if it moves


_FREEDOM = _Parameters()


def free_steps(fit: Fit, reference: Reference) -> Floats:
    """(k, 6), as `motions.stepped` takes them."""
    surface, samples = reference.surface, fit.samples[fit.is_inlier]
    places = surface.samples.places[samples]
    rates = motions.rates(places, surface.normals(places, samples), reference.pivot, surface.size / 2)
    steps = np.linalg.eigh(rates.T @ rates)[1].T
    free: Floats = steps[_leaves(steps, samples, reference).sum(axis=1) <= _FREEDOM.holding * len(samples)]
    return free


def changes_a_result(steps: Floats, reference: Reference) -> bool:
    """Whether free steps move a feature. Without features, a part may turn or slide, but not do both."""
    own = reference.surface.samples
    groups = (
        [np.flatnonzero(np.isin(own.faces, one.faces))[:500] for one in reference.features]
        if len(steps)
        else []
    )
    if len(steps) > 1 and not groups:
        groups = [np.arange(min(own.even, 2000))]
    return any(
        _leaves(steps, rows, reference).mean(axis=1).max() > _FREEDOM.moved for rows in groups if len(rows)
    )


def _leaves(steps: Floats, samples: Indices, reference: Reference) -> Mask:
    """For each step and sample, whether it moves the sample off its face."""
    surface = reference.surface
    places = surface.samples.places[samples]
    moves = np.cross(steps[:, None, :3], (places - reference.pivot) / (surface.size / 2)) + steps[:, None, 3:]
    rises, speeds = np.abs(np.einsum("knd,nd->kn", moves, surface.normals(places, samples))), lengths(moves)
    is_exact = np.array([face.primitive is not None for face in surface.nominal.faces])
    sines = np.where(is_exact[surface.samples.faces[samples]], _FREEDOM.exact, _FREEDOM.faceted)
    # On the axis of a turn nothing moves, and a direction means nothing.
    leaves: Mask = rises > sines * np.maximum(speeds, speeds.max(axis=1, initial=0.0)[:, None] / 5)
    return leaves
