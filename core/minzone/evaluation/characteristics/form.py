"""The range that a form may lie in: from its proof, its doubtful points, and what sections leave over."""

from dataclasses import replace
from math import inf

from minzone.evaluation.accuracy import rounding_of
from minzone.evaluation.conditioning.denoising import noise_range, resolution
from minzone.model.features import MeasuredFeature
from minzone.model.fit import Fit
from minzone.model.options.declared import Doubtful
from minzone.model.verdicts import UNKNOWN, Characteristic, Quantity, Range


def form_at_most(feature: MeasuredFeature, zone: Fit, with_doubt: Fit) -> float | None:
    return None if feature.hindrance else max(zone.form, with_doubt.form) + feature.edge_uncertainty


def form_of(
    asked: Characteristic,
    feature: MeasuredFeature,
    zone: Fit,
    with_doubt: Fit,
    left_over: float,
    doubtful: Doubtful,
) -> Quantity:
    """`zone` is the inliers' fit, and `left_over` how much of its form may be due to layer lines."""
    own, doubted, edge = _proved(zone), _proved(with_doubt), feature.edge_uncertainty
    most = inf if feature.hindrance else max(own.most, doubted.most) + edge
    if doubtful == "ignore":
        return Quantity(asked, zone.form, own, rounding_of(zone))
    if doubtful == "count":
        value, least = max(zone.form, with_doubt.form) + edge, max(own.least, doubted.least) + edge
    else:
        value, least = zone.form, 0.0 if feature.hindrance else max(own.least - edge - left_over, 0.0)
    return Quantity(asked, value, Range(least, most), rounding_of(zone))


def largest(forms: list[Quantity]) -> Quantity:
    """The form of a wall, from those of its sections."""
    ranges = [one.value_range for one in forms]
    possible = Range(max(one.least for one in ranges), max(one.most for one in ranges))
    value, rounding = max(one.value for one in forms), max(one.rounding for one in forms)
    return Quantity(forms[0].characteristic, value, possible, rounding)


def _proved(fit: Fit) -> Range:
    if fit.bound is None or fit.certified:
        return Range(fit.form, fit.form)
    # A better centre may exist. About an envelope's, the form could be anything.
    return Range(fit.bound, fit.form) if fit.criterion == "mz" else UNKNOWN


def without_noise(form: Quantity, noise: float, raw: float = inf) -> Quantity:
    """Of a surface, from that of its smoothed points. It is no more than that of the `raw` ones."""
    least, most = noise_range(*form.value_range, noise)
    return replace(
        form, value_range=Range(least, min(most, max(raw, form.value_range.most, resolution(noise))))
    )
