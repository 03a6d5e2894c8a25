"""The report's charts, as Matplotlib figures. They need no display, and pyplot does not hold them."""

from matplotlib.figure import Figure

from minzone.output.inspection import Inspection
from minzone.output.outcomes import measured
from minzone.output.pictures import charts, maps

__all__ = ["deviation_map", "harmonics_chart", "histogram", "polar_chart"]


def deviation_map(inspection: Inspection) -> Figure:
    """A ball on an equal-area map, a wall unrolled, or a face from above, with the contacts."""
    return maps.deviation_map(measured(inspection))


def harmonics_chart(inspection: Inspection, section: int | None = None) -> Figure:
    """The amplitude of each number of undulations per revolution. By default, of the worst section."""
    return charts.harmonics_chart(measured(inspection), section)


def histogram(inspection: Inspection) -> Figure:
    """How many points have each deviation, in the colours of the annotation."""
    return charts.histogram(measured(inspection))


def polar_chart(inspection: Inspection, section: int | None = None) -> Figure:
    """The magnified profile between its zone circles, with the contacts. By default, of the worst section."""
    return charts.polar_chart(measured(inspection), section)
