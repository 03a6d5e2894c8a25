"""The report's charts, as Matplotlib figures. They need no display, and pyplot does not hold them."""

from minzone.output.pictures.charts import harmonics_chart, histogram, polar_chart
from minzone.output.pictures.maps import deviation_map

__all__ = ["deviation_map", "harmonics_chart", "histogram", "polar_chart"]
