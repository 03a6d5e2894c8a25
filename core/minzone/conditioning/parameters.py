"""Numbers that describe the deviations from the least-squares fit."""

from math import ceil

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.directions import angles
from minzone.geometry.neighbours import tree_of
from minzone.geometry.robust import robust_sigma
from minzone.geometry.sampling import spread_indices

_MOST_HARMONICS = 100
_LEAK = 100  # a wave leaks up to about five times the gap's share, and a twentieth of the strongest matters
_SECTORS = 16_384
_FEWEST_FOR_NOISE = 40
_NOISE_PROBES = 2000


def harmonics(directions: Floats, deviations: Floats, coverage: float = 1.0) -> list[float] | None:
    """The amplitude at 0, 1, 2, ... undulations a revolution, as far as the spacing can tell them apart.

    A least-squares fit, since an FFT needs even spacing. None for an arc, on which waves blend, and
    wherever shorter waves than it can tell apart could leak across a gap into those that it can.
    """
    around = angles(directions)
    sector = (around * (_SECTORS / (2 * np.pi))).astype(np.intp)
    crowd = np.bincount(sector)
    around, values = (
        np.bincount(sector, each)[crowd > 0] / crowd[crowd > 0] for each in (around, deviations)
    )
    spaces = np.diff(around, append=around[0] + 2 * np.pi)
    highest = min(
        _MOST_HARMONICS, int(1.5 * np.pi / spaces.max()), int((spaces > np.mean(spaces) / 20).sum() - 1) // 2
    )
    if highest < 3:
        return None
    waves = np.cumprod(np.broadcast_to(np.exp(1j * around), (highest, len(around))), axis=0)
    design = np.vstack([np.ones(len(around)), waves.real, waves.imag])
    weighted = design * np.minimum(spaces + np.roll(spaces, 1), 2 * np.pi / highest)
    terms = np.linalg.lstsq(weighted @ design.T, weighted @ values, rcond=1e-10)[0]
    amplitudes = [abs(float(terms[0])), *np.hypot(terms[1 : highest + 1], terms[highest + 1 :]).tolist()]
    # Noise leaks nothing, so only what neighbours share counts as unexplained.
    rest = values - terms @ design
    unexplained = float(np.sqrt(max(np.mean(rest * np.roll(rest, 1)), 0.0)))
    return amplitudes if _LEAK * (1 - coverage) * unexplained <= max(amplitudes[2:]) + 1e-300 else None


def leading_lobes(amplitudes: list[float], floor: float) -> int | None:
    """The strongest harmonic from 2 up, if it stands clear of the rest and of `floor`."""
    lobes = 2 + int(np.argmax(amplitudes[2:]))
    others = np.delete(amplitudes[2:], lobes - 2)
    return lobes if amplitudes[lobes] > max(floor, 4 * float(np.median(others))) else None


def shell_holding(deviations: Floats, share: float) -> float:
    """The least range of deviations that holds this share of them.

    >>> shell_holding(np.array([0.0, 1, 2, 3, 10]), 0.8)
    3.0
    """
    spare = len(deviations) - ceil(share * len(deviations) - 1e-9)
    parted = np.partition(deviations, [spare, len(deviations) - spare - 1])
    return float((np.sort(parted[-spare - 1 :]) - np.sort(parted[: spare + 1])).min())


def noise(feet: Floats, outward: Floats, deviations: Floats) -> float | None:
    """The standard deviation of what each point's neighbours do not predict. None if points are few.

    `feet` are the points' places on the fitted line or surface, and `outward` its normals there.
    """
    if len(feet) < _FEWEST_FOR_NOISE:
        return None
    probes, count = spread_indices(len(feet), _NOISE_PROBES), 4 * (feet.shape[1] - 1)
    near = tree_of(feet).query(feet[probes], count + 1)[1]
    is_self = near == probes[:, None]
    is_self[~is_self.any(axis=1), -1] = True
    near = near[~is_self].reshape(-1, count)
    # The weights of a straight line, or a plane, through the neighbours: a slope is form, not noise.
    steps = feet[near] - feet[probes, None]
    steps -= (steps @ outward[probes, :, None]) * outward[probes, None]
    middle = steps.mean(axis=1, keepdims=True)
    scatter = (steps - middle).transpose(0, 2, 1) @ (steps - middle)
    scatter += (1e-3 * np.einsum("nii->n", scatter)[:, None, None] + 1e-30) * np.eye(feet.shape[1])
    weights = 1 / count - ((steps - middle) @ np.linalg.solve(scatter, middle.transpose(0, 2, 1)))[:, :, 0]
    surprises = deviations[probes] - (weights * deviations[near]).sum(axis=1)
    return robust_sigma(surprises / np.sqrt(1 + (weights**2).sum(axis=1)))
