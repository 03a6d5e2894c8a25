"""Lines of numbers, as the ASCII formats for meshes and clouds write them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.readers.precision import text_resolution
from minzone.readers.text import quoted

_SAMPLED_LINES = 500
_LINES_AT_ONCE = 2048


@dataclass(frozen=True)
class NumberLines:
    """The numbers of many lines.

    Attributes:
        values: all the numbers, in one row.
        starts, widths: where each line begins in `values`, and how many numbers it has.
        line_numbers: where each line is in the file.
        sample: the first lines as written, to show their precision.
    """

    values: Floats
    starts: Indices
    widths: Indices
    line_numbers: Indices
    sample: list[list[str]]

    @classmethod
    def parse(cls, lines: Iterable[tuple[int, str]]) -> "NumberLines":
        """Read lines that come with their line numbers."""
        nothing = np.empty(0, dtype=np.intp)
        values: list[Floats] = [np.empty(0)]
        widths, line_numbers, sample = [nothing], [nothing], list[list[str]]()
        remaining = iter(lines)
        while block := list(islice(remaining, _LINES_AT_ONCE)):
            sample = sample or [_words(text) for _, text in block[:_SAMPLED_LINES]]
            block_values, block_widths = _parse_alike(block) or _parse_one_by_one(block)
            values.append(block_values)
            widths.append(block_widths)
            line_numbers.append(np.array([number for number, _ in block], dtype=np.intp))
        all_widths = np.concatenate(widths)
        starts = np.cumsum(all_widths) - all_widths
        return cls(np.concatenate(values), starts, all_widths, np.concatenate(line_numbers), sample)

    def __len__(self) -> int:
        return len(self.widths)

    def require(self, is_right: Mask, rule: str) -> None:
        """Refuse the first line that breaks a rule."""
        if not is_right.all():
            raise ReadError(f"line {self.line_numbers[np.argmin(is_right)]}: {rule}")

    def columns(self, positions: Sequence[int] | Indices) -> Floats:
        """The (lines, k) numbers at k `positions`, which may be given for all lines or for each."""
        return self.values[self.starts[:, None] + np.asarray(positions, dtype=np.intp)]

    def points(self, positions: Sequence[int] | Indices = (0, 1, 2)) -> tuple[Floats, float]:
        """Those `columns` as points, and their resolution."""
        points = self.columns(positions)
        rows = zip(self.sample, np.broadcast_to(positions, points.shape), strict=False)
        return points, text_resolution((words[position] for words, row in rows for position in row), points)


def _words(text: str) -> list[str]:
    # Some writers follow their locale. Between spaces a comma can only be a decimal mark.
    return text.replace(",", ".").replace("_", "?").split()  # and float() would accept 1_0


def _parse_alike(block: Sequence[tuple[int, str]]) -> tuple[Floats, Indices] | None:
    """The values and widths at NumPy's speed, if every line has equally many plain numbers."""
    texts = [text for _, text in block]
    if not all(map(str.strip, texts)):
        return None
    try:
        table = np.loadtxt(texts, comments=None, ndmin=2)
    except ValueError:
        return None
    return table.ravel(), np.full(len(table), table.shape[1], dtype=np.intp)


def _parse_one_by_one(block: Sequence[tuple[int, str]]) -> tuple[Floats, Indices]:
    values: list[float] = []
    widths = []
    for number, text in block:
        words = _words(text)
        widths.append(len(words))
        try:
            values += map(float, words)
        except ValueError:
            raise ReadError(f"line {number}: expected numbers, not {quoted(text.strip())}") from None
    return np.array(values), np.array(widths, dtype=np.intp)
