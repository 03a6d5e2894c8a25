"""Counting work, not time, so that a search stops at the same point on every machine."""

from dataclasses import dataclass

LIMIT = 30_000_000  # about ten seconds
PROGRAM = 100  # what a linear program costs beyond its rows
_BATCH = 2000  # and what a batch of them costs beyond that
_READS_A_ROW = 100


@dataclass
class Work:
    """`done` is in rows of linear programs."""

    done: float = 0.0

    def solved(self, programs: int, rows: int) -> None:
        self.done += _BATCH + programs * (PROGRAM + rows)

    def read(self, points: int) -> None:
        self.done += points / _READS_A_ROW
