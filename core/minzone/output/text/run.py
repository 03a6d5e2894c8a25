"""Many results as parts by checks: the grid, what failed and why, and each warning once."""

import os
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

from minzone.model.results import Measured, Outcome, Result, Unmeasured
from minzone.model.units import symbol
from minzone.model.verdicts import Status, worst
from minzone.output.text import wording
from minzone.output.text.lengths import Shown, unit_that_suits
from minzone.output.text.lines import Line, lines_of, spelt
from minzone.output.text.notices import sentence, topic

Column: TypeAlias = tuple[str, int | None]  # a check, and the number of its feature; None for all of it

_MOST_NAMED = 3
_TALLIED: dict[Status, str] = {
    "pass": "pass",
    "fail": "fail",
    "undecided": "undecided",
    "error": "error",
    None: "without a limit",
}


@dataclass(frozen=True)
class Cell:
    """The little that is kept of one result. `position` is its place among all of them."""

    position: int
    verdict: Status
    lines: list[Line]
    why: str
    is_absent: bool
    depends_on_pose: bool
    seen: str
    center: str
    urgency: tuple[int, float]

    @property
    def faults(self) -> list[Line]:
        return [one for one in self.lines if one.verdict in ("fail", "undecided")]

    @property
    def needs_a_look(self) -> bool:
        return self.verdict not in ("pass", None)

    @property
    def letters(self) -> str:
        """F, S and P for form, size and position; small where they are undecided."""
        if (
            self.faults
            and not self.depends_on_pose
            and self.verdict == worst(one.verdict for one in self.faults)
        ):
            return "".join(
                one.kind[0].upper() if one.verdict == "fail" else one.kind[0] for one in self.faults
            )
        if self.seen:
            return "o"
        return "A" if self.is_absent else {"pass": ".", "error": "E", None: "-"}.get(self.verdict, "?")


@dataclass(eq=False)
class PartRow:
    """`record` has what its sheet says of where the numbers come from."""

    number: int
    source: str
    cells: dict[Column, Cell] = field(default_factory=dict)
    fields: dict[str, str] = field(default_factory=dict)
    record: dict[str, str] = field(default_factory=dict)
    name: str = ""

    @property
    def verdict(self) -> Status:
        return worst(cell.verdict for cell in self.cells.values())

    @property
    def needs_a_look(self) -> bool:
        return self.verdict not in ("pass", None)

    def at(self, column: Column) -> Cell | None:
        return self.cells.get(column) or self.cells.get((column[0], None))


@dataclass
class Note:
    """A warning, or what was applied, in the words of the first result that has it."""

    label: str
    text: str
    places: list[tuple[PartRow, Column]] = field(default_factory=list)
    varies: bool = False


class Run:
    """All lengths are in one `unit`: that which is asked for, or else what suits the first result."""

    def __init__(self, results: Iterable[Outcome], unit: str | None = None) -> None:
        self.unit, self.parts, self.count = unit, list[PartRow](), 0
        self._notes: dict[tuple[str, Hashable], Note] = {}
        self._has_units, self._is_named = set[bool](), False
        for result in results:
            self.unit = self.unit or unit_that_suits(result)
            self._add(Shown.of(result, self.unit))
        sources = [part.source for part in self.parts]
        self.folder = re.sub(r"[^/\\]*$", "", os.path.commonprefix(sources))  # noqa: RUF071
        for part in self.parts:
            part.name = part.source[len(self.folder) :] or part.source or f"part {part.number}"

    def _add(self, shown: Shown) -> None:
        outcome = shown.outcome
        source, column = outcome.source.name or "", (outcome.check or spelt(outcome.kind), outcome.number)
        if not self.parts or self.parts[-1].source != source or column in self.parts[-1].cells:
            self.parts.append(PartRow(len(self.parts) + 1, source))
        part, is_measured = self.parts[-1], isinstance(outcome, Measured)
        part.cells[column] = Cell(
            self.count,
            outcome.verdict,
            lines_of(shown),
            wording.headline(shown).removeprefix(f"{source}: "),
            isinstance(outcome, Unmeasured) and outcome.absent,
            outcome.depends_on_pose,
            wording.little_seen(outcome),
            " ".join(map(shown.places.number, outcome.measurement.center))
            if isinstance(outcome, Result)
            else "",
            wording.urgency(outcome),
        )
        part.fields |= outcome.fields
        known = {"SHA-256": outcome.source.sha256, "aligned": wording.alignment(shown)}
        part.record |= {name: text for name, text in known.items() if text}
        self.count += 1
        self._is_named |= bool(outcome.check)
        if is_measured:
            self._has_units.add(bool(shown.units))
        for label, subject, text in _notes(shown) if is_measured else ():
            note = self._notes.setdefault((label, subject), Note(label, text))
            note.varies |= text != note.text
            note.places += [(part, column)] * (note.places[-1:] != [(part, column)])

    @property
    def verdict(self) -> Status:
        return worst(part.verdict for part in self.parts)

    @property
    def unit_note(self) -> str:
        """Says what the bare numbers are."""
        named = (
            f"lengths in {'inches' if self.unit == 'in' else symbol(self.unit)}"
            if True in self._has_units
            else ""
        )
        if False in self._has_units:
            return (
                f"{named}, except of sources that name no unit"
                if named
                else "lengths in the source's own unit"
            )
        return named

    @cached_property
    def columns(self) -> dict[Column, str]:
        """With their headings. An error in a whole check has a column only if nothing else stands for it."""
        numbers: dict[str, set[int | None]] = {}
        for name, number in (column for part in self.parts for column in part.cells):
            numbers.setdefault(name, set()).add(number)
        return {
            (name, number): f"{name if self._is_named or len(numbers) > 1 else 'feature'} {number}"
            if len(each - {None}) > 1
            else name
            for name, each in numbers.items()
            for number in sorted(filter(None, each)) or [None]  # type: ignore[list-item]
        }

    def heading(self, column: Column) -> str:
        return self.columns.get(column, column[0])

    def tally(self, part: PartRow | None = None) -> str:
        """Such as "12 parts: 10 pass, 2 fail"; or of one part, or of the only one, its checks."""
        part = part or (self.parts[0] if len(self.parts) == 1 else None)
        counts = (
            Counter(one.verdict for one in part.cells.values())
            if part
            else Counter(one.verdict for one in self.parts)
        )
        each = ", ".join(
            f"{counts[verdict]:,} {name}" for verdict, name in _TALLIED.items() if counts[verdict]
        )
        return f"{wording.counted(counts.total(), 'check' if part else 'part')}: {each}"

    def faults(self, parts: Iterable[PartRow] | None = None) -> Iterator[tuple[PartRow, str, Cell]]:
        """What did not pass, with the checks that it is of. An error of a whole part comes once."""
        for part in self.parts if parts is None else parts:
            alike: dict[str, list[tuple[Column, Cell]]] = {}
            for column, cell in part.cells.items():
                if cell.needs_a_look:
                    alike.setdefault(str(cell.position) if cell.lines else cell.why, []).append(
                        (column, cell)
                    )
            for group in alike.values():
                is_all = len(group) == len(part.cells) > 1
                yield (
                    part,
                    "all" if is_all else ", ".join(self.heading(column) for column, _ in group),
                    group[0][1],
                )

    def notes(self) -> Iterator[tuple[str, str, str]]:
        """The label, the text and the whereabouts of each."""
        for note in sorted(self._notes.values(), key=lambda note: note.label):
            yield note.label, note.text, self._whereabouts(note)

    def _whereabouts(self, note: Note) -> str:
        parts = list({part.number: part for part, _ in note.places}.values())
        columns = list(dict.fromkeys(self.heading(column) for _, column in note.places))
        where = [
            _some([part.name for part in parts], len(self.parts), "part"),
            _some(columns, len(self.columns), "check"),
        ]
        if note.varies:
            first, column = note.places[0]
            own = [first.name] * (len(parts) > 1) + [self.heading(column)] * (len(columns) > 1)
            where.append(f"the numbers are those of {', '.join(own)}" if own else "")
        return "; ".join(filter(None, where))


def _some(names: list[str], total: int, noun: str) -> str:
    if len(names) == total:
        return f"all {noun}s" if total > 1 else ""
    return ", ".join(names) if len(names) <= _MOST_NAMED else f"{len(names):,} {noun}s"


def _notes(shown: Shown) -> Iterator[tuple[str, Hashable, str]]:
    """Each one's label, what it shares with its like on other parts, and its text."""
    outcome = shown.outcome
    for text in wording.applied(shown):
        kind = text.partition(":")[0]  # the numbers that follow differ from part to part
        yield "applied", kind, text
    if columns := wording.columns(outcome):
        yield "columns", columns, columns
    for notice in outcome.notices:
        yield "warning", topic(notice), sentence(notice, outcome.source.units, shown.units)
