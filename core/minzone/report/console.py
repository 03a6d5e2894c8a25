"""Results as text that reads at a glance: verdict and form first."""

import textwrap
from collections.abc import Iterable

from minzone.inspection.records import Record
from minzone.report import tables, wording

_WIDTH = 100
_MOST_NAMED = 6


def describe(result: Record) -> str:
    """One result in full."""
    if result.get("error"):
        return wording.printable(wording.judged(result))
    names = [[label, result[label]] for label in ("source", "check") if result[label]]
    profile = ", ".join(" ".join(row) for row in tables.parameters(result))
    facts = names + tables.facts(result) + ([["profile", profile]] if profile else [])
    blocks = [
        wording.judged(result),
        "\n".join(_wrapped(f"  {label:<10}", value) for label, value in facts),
        _aligned(tables.fits(result), words=1),
        _aligned(tables.sections(result), words=1),
        "\n".join(_wrapped("  warning: ", warning) for warning in result["warnings"]),
    ]
    return "\n\n".join(filter(None, blocks))


def summarise(results: Iterable[Record]) -> str:
    """Several results: a line each, then what was applied to them and what they warn of."""
    rows, verdicts = [["", *tables.SUMMARY_HEADINGS]], []
    notes: dict[tuple[str, str], list[int]] = {}
    for number, result in enumerate(results, start=1):
        rows.append([str(number), *map(wording.printable, tables.summary_row(result))])
        verdicts.append(result["verdict"])
        for note in _notes(result):
            notes.setdefault(note, []).append(number)
    lines = (
        _wrapped(f"  {label}: ", f"{text} ({_which(numbers, len(verdicts))})")
        for (label, text), numbers in sorted(notes.items(), key=lambda note: note[0][0])
    )
    return "\n\n".join(filter(None, [tables.tally(verdicts), _aligned(rows, words=4), "\n".join(lines)]))


def _notes(result: Record) -> list[tuple[str, str]]:
    if result.get("error"):
        return [("absent", "the scan shows a surface where the feature should be")] * bool(
            result.get("absent")
        )
    notes = [("applied", text) for text in wording.applied(result)]
    notes += [("columns", wording.columns(result))] * bool(result.get("columns"))
    if result["size_verdict"] in ("fail", "undecided"):
        notes.append(("diameter", wording.size_limits(result)))
    if result.get("position_verdict") in ("fail", "undecided"):
        notes.append(("position", wording.position(result)))
    return notes + [("warning", warning) for warning in result["warnings"]]


def _which(numbers: list[int], total: int) -> str:
    if len(numbers) == total:
        return "all"
    more = f" and {len(numbers) - _MOST_NAMED:,} more" if len(numbers) > _MOST_NAMED else ""
    return "no. " + ", ".join(map(str, numbers[:_MOST_NAMED])) + more


def _aligned(rows: tables.Rows, words: int) -> str:
    """The first `words` columns and the last to the left, and the numbers between them to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        [*map(str.ljust, row[:words], widths), *map(str.rjust, row[words:-1], widths[words:]), row[-1]]
        for row in rows
    )
    return "\n".join(f"  {'  '.join(cells)}".rstrip() for cells in lines)


def _wrapped(label: str, text: str) -> str:
    wrapper = textwrap.TextWrapper(
        _WIDTH, label, " " * len(label), break_long_words=False, break_on_hyphens=False
    )
    return wrapper.fill(wording.printable(text))
