"""The report's charts, as Matplotlib figures. They need no display, and pyplot does not hold them."""

from minzone.report.charts import harmonics_chart, histogram, polar_chart
from minzone.report.maps import deviation_map

__all__ = ["deviation_map", "harmonics_chart", "histogram", "polar_chart"]
