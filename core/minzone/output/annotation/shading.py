"""The values that colours show, and their scale.

They are the deviations, unless a few points lie far beyond the rest. Those would take up the scale, and
drag a minimum zone's middle so far that all the others had one colour.
"""

from collections.abc import Sequence

import numpy as np

from minzone.evaluation.characteristics import EVALUATORS
from minzone.geometry.arrays import Floats
from minzone.geometry.sampling import spread_indices
from minzone.model.comparison import DeviationMap
from minzone.model.results import Result, Trace
from minzone.output.annotation.colors import ColorScale

_SMALLEST_DEVIATION = 1e-10  # of the radius; less is rounding, and is drawn as zero
_FEWEST, _SAMPLE = 30, 20_000
_OUTLIERS = 0.005  # the share of the points that may be
_FAR = 4.0  # times the reach of the rest
_ROOM = 1.3


def scale_of(traces: Sequence[Trace]) -> ColorScale:
    """The scale that just holds every deviation."""
    fits = [trace.fit for trace in traces]
    reaches = (abs(deviation) for fit in fits for deviation in fit._span)
    return ColorScale(max(*reaches, _SMALLEST_DEVIATION * min(fit._size for fit in fits)))


def shading(inspection: Result, points: Floats, deviations: Floats) -> tuple[Floats, ColorScale]:
    """For some of the inspection's points and their deviations."""
    whole, plain = scale_of(inspection.points.traces), inspection.measurement.fits.get("ls")
    if len(points) < _FEWEST or plain is None or inspection.main.characteristic.datums:
        return deviations, whole
    is_one_fit, values = len(inspection.points.traces) == 1, deviations
    if is_one_fit:
        values = deviations + plain.deviations(points) - inspection.points.traces[0].fit.deviations(points)
    some = spread_indices(len(points), _SAMPLE)
    values = values - np.median(values[some])
    rest = some[np.argsort(np.abs(values[some]))[: -max(int(_OUTLIERS * len(some)), 1)]]
    if is_one_fit:  # the outliers have dragged least squares a little, too
        rates = EVALUATORS[inspection.measured_as].rates(plain, points)
        values = values - rates @ np.linalg.lstsq(rates[rest], values[rest], rcond=None)[0]
    reach = max(float(np.abs(values[rest]).max()), whole.limit / 1000)
    return (
        (values, ColorScale(_ROOM * reach, is_clipped=True))
        if _FAR * reach < whole.limit
        else (deviations, whole)
    )


def whole_scale(whole: DeviationMap, tolerance: float | None) -> ColorScale:
    """For a part against its nominal. It spans any tolerance, and a few points cannot stretch it."""
    some = spread_indices(len(whole.deviations), 5 * _SAMPLE)
    largest = float(np.abs(whole.deviations[whole.is_judged]).max(initial=0.0))
    sizes = np.abs(whole.deviations[some][whole.is_judged[some]])
    reach = max(
        float(np.quantile(sizes, 1 - _OUTLIERS)) if len(sizes) else 0.0,
        largest / 1000,
        (tolerance or 0.0) / 2,
    )
    is_clipped = _FAR * reach < largest
    limit = _ROOM * reach if is_clipped else max(largest, reach) or 1.0
    return ColorScale(limit, is_clipped, is_from_nominal=True)
