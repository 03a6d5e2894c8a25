"""The colours of every picture."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from minzone.geometry.arrays import Floats

Color: TypeAlias = tuple[int, int, int]
Colors: TypeAlias = NDArray[np.uint8]  # (n, 3), sRGB

UNUSED: Color = (175, 175, 175)
PASSED_OVER: Color = (120, 120, 120)  # of the feature, but an outlier or between cuts
DOUBTFUL: Color = (190, 60, 200)
OPENING: Color = (0, 135, 95)
OUTER: Color = (125, 0, 25)
INNER: Color = (15, 35, 115)
CENTER: Color = (20, 20, 20)
VERDICTS: dict[str | None, Color] = {
    "pass": (27, 110, 60),
    "fail": (179, 38, 30),
    "error": (179, 38, 30),
    "undecided": (154, 91, 0),
    None: (77, 87, 102),
}

# Blue against orange survives every common colour blindness. Zero is pale yellow, since grey means unused.
_STOPS = np.array([(40, 80, 165), (110, 170, 215), (250, 243, 195), (243, 145, 75), (180, 30, 40)])
_LEVELS = 255
RAMP: Colors = np.column_stack(
    [np.interp(np.linspace(0, len(_STOPS) - 1, _LEVELS), range(len(_STOPS)), channel) for channel in _STOPS.T]
).round().astype(np.uint8)  # fmt: skip


@dataclass(frozen=True)
class ColorScale:
    """Blue at `-limit`, inside the reference, to red at `limit`, outside it.

    If it `is_clipped`, a few points lie beyond it, and a feature's reference is the fit to the rest.
    """

    limit: float
    is_clipped: bool = False
    is_from_nominal: bool = False  # and then red is too much material

    @property
    def name(self) -> str:
        return "deviation" + (
            " from the nominal" if self.is_from_nominal else " from least squares" * self.is_clipped
        )

    def __call__(self, deviations: Floats) -> Colors:
        levels = np.clip((deviations / self.limit + 1) * (_LEVELS / 2), 0, _LEVELS - 1)
        levels[np.isnan(levels)] = _LEVELS
        colors: Colors = np.vstack([RAMP, UNUSED]).astype(np.uint8).take(levels.astype(np.intp), axis=0)
        return colors
