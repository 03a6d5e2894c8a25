"""Lines of numbers, as the ASCII mesh formats write them."""

from array import array
from dataclasses import dataclass, field

import numpy as np

from minzone.arrays import Floats
from minzone.errors import ReadError
from minzone.reading.precision import text_resolution
from minzone.reading.text import quoted

_SAMPLED_LINES = 500


@dataclass
class NumberLines:
    """Numbers gathered line by line. `sample` keeps the first lines as written, to show their precision."""

    sample: list[list[str]] = field(default_factory=list)
    _values: "array[float]" = field(default_factory=lambda: array("d"))
    _starts: "array[int]" = field(default_factory=lambda: array("q"))

    def add(self, line_number: int, text: str) -> list[str]:
        """Take the numbers in `text`, and return them as written."""
        # Some writers follow their locale. Between spaces a comma can only be a decimal mark.
        words = text.replace(",", ".").replace("_", "?").split()  # and float() would accept 1_0
        self._starts.append(len(self._values))
        try:
            self._values.extend(map(float, words))
        except ValueError:
            raise ReadError(f"line {line_number}: expected numbers, not {quoted(text.strip())}") from None
        if len(self.sample) < _SAMPLED_LINES:
            self.sample.append(words)
        return words

    def __len__(self) -> int:
        return len(self._starts)

    @property
    def values(self) -> Floats:
        """All the numbers, in one row."""
        return np.asarray(self._values, dtype=np.float64)

    def leading_points(self) -> tuple[Floats, float]:
        """The first three numbers of each line as (n, 3) points, and their resolution."""
        starts = np.asarray(self._starts, dtype=np.intp)
        points = self.values[starts[:, None] + np.arange(3)]
        return points, text_resolution((word for words in self.sample for word in words[:3]), points)
