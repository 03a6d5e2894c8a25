"""A surface without its scanner's noise: medians of neighbours, over as wide a patch as the surface allows.

Medians are taken at three scales. Each point gets the widest, unless a narrower one differs from that by more
than noise can: there the surface has a shape of its own, such as a dent, and the narrower is kept. This is
Lepski's rule. The noise is measured, and so is how much of it neighbours share, so nothing is tuned.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask, in_blocks
from minzone.geometry.neighbours import nearest_in, tree_of
from minzone.geometry.robust import robust_sigma
from minzone.geometry.sampling import spread_indices


@dataclass(frozen=True)
class _Parameters:
    scales: tuple[int, ...] = (5, 15, 41)  # points in a median
    fewest: int = 12  # fewer points show no noise
    precise: float = 0.01  # noise below this share of the form is left as it is
    significant: float = 4.5  # standard deviations of the difference between two scales
    patch_share: float = 0.1  # of a feature's points, that one median may take
    sheer: float = 8.0  # times what a wider median shows, from which a patch has no flanks
    lone: float = 6.0  # times the noise, from which a point is odd
    # In units of the noise, from simulated scans whose neighbours share a third of its variance:
    shared: float = 1.3  # the whole, over what is left about a patch's own fit
    alone: float = 6.0  # the smoothed form of noise alone, at the most
    inflation: float = 2.8  # what it adds to a large form, of which few points are near the extremes
    attenuation: float = 2.3  # how much form the smoothing may have taken
    resolution: float = 5.0  # the least form that can be told from none


_DENOISING = _Parameters()


@dataclass(frozen=True, eq=False)
class Smoothed:
    """The `deviations` of the surface, and the `width` of the patch that most of them are the median of.

    A point `is_suspect` if the medians hide it though its nearest neighbours agree with it, as in a scratch.
    """

    deviations: Floats
    is_suspect: Mask
    noise: float
    width: float


def noise_range(form: float, at_most: float, noise: float) -> tuple[float, float]:
    """What the form of a surface may be, if that of its smoothed points is between these two."""
    beside = max(form**2 - (_DENOISING.alone * noise) ** 2, 0.0) ** 0.5
    least = max(min(beside, form - _DENOISING.inflation * noise), 0.0)
    return least, max(at_most + _DENOISING.attenuation * noise, _DENOISING.resolution * noise)


def resolution(noise: float) -> float:
    return _DENOISING.resolution * noise


def smoothed(places: Floats, deviations: Floats, widest: float) -> Smoothed | None:
    """None for few or precise points. `places` are their projections; no patch is wider than `widest`."""
    count = len(places)
    if count < _DENOISING.fewest:
        return None
    tree, probes = tree_of(places), spread_indices(count, 1000)
    away, near = tree.query(places[probes], min(_DENOISING.scales[-1], count))
    # Against a ring of eight, which a slope leaves level. The median of eight has a sixth of their variance.
    noise = robust_sigma(deviations[probes] - np.median(deviations[near[:, 1:9]], axis=1)) / 1.08
    noise = min(noise, _DENOISING.shared * _about_quadrics(places, deviations, near[::4, :21]))
    low, high = np.quantile(deviations[probes], [0.1, 0.9])
    if noise <= _DENOISING.precise * (high - low):
        return None
    widths = 2 * np.median(away, axis=0)
    most = min(int(np.searchsorted(widths, widest)), int(_DENOISING.patch_share * count))
    most = max(most, _DENOISING.scales[0])
    scales = sorted({min(scale, most - 1 + most % 2) for scale in _DENOISING.scales})
    medians = np.hstack(
        [_medians(deviations, nearest_in(tree, block, scales[-1])[1], scales) for block in in_blocks(places)]
    )
    surface, is_narrow = medians[-1].copy(), np.zeros(count, dtype=bool)
    for scale, finer in zip(scales[-2::-1], medians[-2::-1], strict=True):
        # Form makes the scales differ everywhere, so what noise alone could do caps the measured spread.
        spread = min(robust_sigma(finer - medians[-1]), 1.6 * noise / scale**0.5)
        differs = np.abs(finer - surface) > _DENOISING.significant * spread
        # A dent has flanks, which the wider median sees. Without them it may be flying pixels.
        is_narrow = differs & (
            np.abs(finer - medians[-1]) > _DENOISING.sheer * (np.abs(surface - medians[-1]) + noise)
        )
        is_narrow &= scale == _DENOISING.scales[0]
        surface[differs & ~is_narrow] = finer[differs & ~is_narrow]
    # A clump of flying pixels must not carry a good point off with it.
    surface = np.where(np.abs(surface) > np.abs(deviations) + _DENOISING.lone * noise, deviations, surface)
    is_suspect = is_narrow | _suspects(tree, deviations - surface, noise)
    return Smoothed(surface, is_suspect, noise, float(widths[scales[-1] - 1]))


def _about_quadrics(places: Floats, deviations: Floats, near: Indices) -> float:
    """The scatter about each patch's quadric. Among uneven points, a median takes a slope for noise."""
    arms = places[near] - places[near[:, :1]]
    u, v = np.moveaxis(arms @ np.linalg.eigh(arms.transpose(0, 2, 1) @ arms)[1][..., -2:], -1, 0)
    basis = np.linalg.qr(np.stack([np.ones_like(u), u, v, u * u, u * v, v * v], axis=-1))[0]
    values = deviations[near][..., None]
    residuals = values - basis @ (basis.transpose(0, 2, 1) @ values)
    return float(robust_sigma(residuals.ravel()) / (1 - 6 / near.shape[1]) ** 0.5)


def _medians(deviations: Floats, near: Indices, scales: list[int]) -> Floats:
    values = deviations.take(near)
    return np.array([np.sort(values[:, :scale], axis=1)[:, scale // 2] for scale in scales])


def _suspects(tree: Any, hidden: Floats, noise: float) -> Mask:
    """Odd points of which two of the nearest eight are about as odd, the same way."""
    is_suspect: Mask = np.abs(hidden) > _DENOISING.lone * noise
    odd = np.flatnonzero(is_suspect)
    ratios = hidden[tree.query(tree.data[odd], 9)[1][:, 1:]] / hidden[odd, None]
    is_suspect[odd] = ((ratios > 2 / 3) & (ratios < 3 / 2)).sum(axis=1) >= 2
    return is_suspect
