"""From a part to the points that are fitted: finding a ball or a wall, and cutting its sections."""

from minzone.features.choice import choose
from minzone.features.feature import Feature, Patch
from minzone.features.sections import cut

__all__ = ["Feature", "Patch", "choose", "cut"]
