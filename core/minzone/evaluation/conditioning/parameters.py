"""Numbers that describe the deviations from the least-squares fit."""

from math import ceil

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.directions import angles
from minzone.geometry.robust import robust_sigma
from minzone.geometry.sampling import spread_indices
from minzone.geometry.vicinity import near_ones

_MOST_HARMONICS = 100
_LEAK = 100  # a wave leaks up to about five times the gap's share, and a twentieth of the strongest matters
_SECTORS = 8192
_FEWEST_FOR_NOISE = 40
_NOISE_PROBES = 512
_SAMPLE = 8192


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
    weights = np.minimum(spaces + np.roll(spaces, 1), 2 * np.pi / highest)
    terms, rest = _fitted_waves(around, values, weights, highest)
    amplitudes: list[float] = [float(terms[0]), *(2 * terms[1:]).tolist()]
    # Noise leaks nothing, so only what neighbours share counts as unexplained.
    unexplained = float(np.sqrt(max(float(np.mean(rest * np.roll(rest, 1))), 0.0)))
    return amplitudes if _LEAK * (1 - coverage) * unexplained <= max(amplitudes[2:]) + 1e-300 else None


def _fitted_waves(around: Floats, values: Floats, weights: Floats, highest: int) -> tuple[Floats, Floats]:
    """The sizes of the terms c_k exp(i k angle) from k = 0, and what they leave of the values.

    The normal equations need only the sums of exp(i k angle) up to twice the highest k. With k = n a + b,
    those are one product of two matrices of n rows.
    """
    count, turn = int((2 * highest) ** 0.5) + 1, np.exp(1j * around)
    fine, coarse = np.ones((2, count, len(around)), dtype=complex)
    for powers in (fine, coarse):
        for row in range(1, count):
            np.multiply(powers[row - 1], turn, out=powers[row])
        turn = powers[-1] * turn
    half = coarse[: highest // count + 1]
    sums, moments = (
        np.ravel(some * each @ fine.T) for some, each in ((coarse, weights), (half, weights * values))
    )
    orders = np.arange(-highest, highest + 1)
    steps = orders - orders[:, None]
    gram = np.where(steps < 0, sums[abs(steps)].conj(), sums[abs(steps)]) + 1e-12 * sums[0] * (steps == 0)
    terms = np.linalg.solve(gram, np.concatenate([moments[highest:0:-1], moments[: highest + 1].conj()]))[
        highest:
    ]
    table = np.pad(terms, (0, len(half) * count - len(terms))).reshape(-1, count)
    return np.abs(terms), values - 2 * np.einsum("an,an->n", table @ fine, half).real + terms[0].real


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
    ends = [_least(deviations, spare + 1, way) for way in (1, -1)]
    return float((-ends[1][::-1] - ends[0]).min())


def _least(values: Floats, count: int, way: int) -> Floats:
    """So many of `way` times the values, in order. A sample says about where they end, which saves a copy."""
    some = np.sort(way * values[spread_indices(len(values), _SAMPLE)])
    limit = some[min(int(1.3 * count * len(some) / len(values)) + 10, len(some) - 1)]
    least = values.compress(values <= limit if way > 0 else values >= -limit)
    return np.sort(way * (least if len(least) >= count else values))[:count]


def noise(projections: Floats, outward: Floats, deviations: Floats) -> float | None:
    """The standard deviation of what each point's neighbours do not predict. None if points are few.

    `projections` are the points' places on the fitted line or surface, and `outward` its normals there.
    """
    if len(projections) < _FEWEST_FOR_NOISE:
        return None
    probes, count = spread_indices(len(projections), _NOISE_PROBES), 4 * (projections.shape[1] - 1)
    near = near_ones(projections, probes, count)
    # The weights of a straight line, or a plane, through the neighbours: a slope is form, not noise.
    steps, normals = (
        projections.T.take(near.T, axis=1) - projections[probes].T[:, None],
        outward[probes].T[:, None],
    )
    steps -= np.einsum("dkn,dkn->kn", steps, np.broadcast_to(normals, steps.shape)) * normals
    middle = steps.mean(axis=1)
    steps -= middle[:, None]
    scatter = np.einsum("ikn,jkn->nij", steps, steps)
    scatter += (1e-3 * np.einsum("nii->n", scatter)[:, None, None] + 1e-30) * np.eye(projections.shape[1])
    weights = 1 / count - np.einsum(
        "dkn,nd->kn", steps, np.linalg.solve(scatter, middle.T[:, :, None])[:, :, 0]
    )
    surprises = deviations[probes] - (weights * deviations[near.T]).sum(axis=0)
    return robust_sigma(surprises / np.sqrt(1 + (weights**2).sum(axis=0)))
