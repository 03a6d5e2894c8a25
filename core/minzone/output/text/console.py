"""Results as text that reads at a glance, and keeps to the terminal's width."""

import shutil
import textwrap
from collections.abc import Iterable, Iterator

from minzone.model.results import Compared, Measured, Outcome
from minzone.output.text import tables, wording
from minzone.output.text.lengths import Shown
from minzone.output.text.lines import lines_of
from minzone.output.text.run import Cell, PartRow, Run
from minzone.output.text.tables import Rows

_NARROWEST, _WIDEST_PROSE = 60, 110
_SHORTEST_NAME = 24
_MARKS: dict[str | None, str] = {"fail": "!", "undecided": "?"}
_LETTERS = (
    ". pass; o pass, with less than half seen; F, S, P: form, size, position fails (f, s, p, ?: undecided); "
    "A absent; E error; - no limit"
)


def width() -> int:
    return max(shutil.get_terminal_size((80, 24)).columns, _NARROWEST)


def describe(outcome: Outcome, unit: str | None = None) -> str:
    """One result in full."""
    shown = Shown.of(outcome, unit)
    head = wrapped(f"{outcome.verdict.upper()}  " if outcome.verdict else "", wording.headline(shown))
    if not isinstance(outcome, Measured):
        return head
    facts = [
        [label, name] for label, name in (("source", outcome.source.name), ("check", outcome.check)) if name
    ]
    facts += [list(pair) for pair in outcome.fields.items()]
    said = wording.deciding(shown)
    facts += [
        [one.kind, one.phrase() + (f": {one.verdict}" if one.verdict else "")]
        for one in lines_of(shown)
        if one not in said and (one.verdict or one.kind != "size")
    ]
    if isinstance(outcome, Compared):
        facts, numbers = facts + tables.comparison(shown, outcome), [tables.worst_faces(shown, outcome)]
    else:
        profile, fits = ", ".join(" ".join(row) for row in tables.parameters(shown)), tables.fits(shown)
        facts += tables.facts(shown) + ([["profile", profile]] if profile else [])
        numbers = [fits if _fits(fits) else [[*row[:-4], row[-1]] for row in fits], tables.sections(shown)]
    blocks = [
        head,
        "\n".join(wrapped(f"  {label[:30]:<9} ", value) for label, value in facts),
        *map(_aligned, numbers),
        "\n".join(wrapped("  warning: ", warning) for warning in shown.warnings),
    ]
    return "\n\n".join(filter(None, blocks))


def summarise(results: Iterable[Outcome], unit: str | None = None) -> str:
    """A verdict for each part, then what failed and why, then each warning once."""
    run = Run(results, unit)
    where = run.parts[0].source if len(run.parts) == 1 else run.folder
    about = "; ".join(filter(None, [where, run.unit_note]))
    if len(run.parts) == 1:
        table = _listed([(run.heading(column), cell) for column, cell in run.parts[0].cells.items()], "check")
    elif all(len(part.cells) == 1 for part in run.parts):
        table = _listed([(part.name, cell) for part in run.parts for cell in part.cells.values()], "part")
    else:
        table = _grid(run)
    blocks = [
        wrapped(f"{run.verdict.upper()}  " if run.verdict else "", run.tally() + f" ({about})" * bool(about)),
        table,
        "\n".join(_faults(run)),
        "\n".join(
            wrapped(f"  {label}: ", text + f" ({where})" * bool(where)) for label, text, where in run.notes()
        ),
    ]
    return "\n\n".join(filter(None, blocks))


def _faults(run: Run) -> Iterator[str]:
    for part, checks, cell in run.faults():
        names = [part.name] * (len(run.parts) > 1) + [checks] * (len(part.cells) > 1)
        yield wrapped(f"  {str(cell.verdict).upper()}  ", f"{', '.join(names)}: {cell.why}")


def _listed(named: list[tuple[str, Cell]], noun: str) -> str:
    """A row for each result. What is of least use gives way on a narrow terminal."""
    values = [{str(one.kind): one for one in cell.lines} for _, cell in named]
    forms = {each["form"].name for each in values if each}
    columns = {
        "": [(cell.verdict or "-").upper() for _, cell in named],
        noun: [name for name, _ in named],
    }
    for kind, heading in (
        ("form", forms.pop() if len(forms) == 1 else "form"),
        ("size", "diameter"),
        ("position", "position"),
    ):
        ones = [each.get(kind) for each in values]
        if any(ones):
            columns[heading] = [one.number + _MARKS.get(one.verdict, " ") if one else "" for one in ones]
        if kind == "form" and any(one and one.limits for one in ones):
            columns["tolerance"] = [one.limits if one else "" for one in ones]
    columns |= {"centre": [cell.center for _, cell in named]} if any(cell.center for _, cell in named) else {}
    columns |= {" ": [cell.seen for _, cell in named]} if any(cell.seen for _, cell in named) else {}
    for spare in ("centre", "tolerance"):
        if not _fits(_shortened(_rows(columns), _SHORTEST_NAME)):
            columns.pop(spare, None)
    return _aligned(_within_the_width([[*row, ""] for row in _rows(columns)]), words=2)


def _rows(columns: dict[str, list[str]]) -> Rows:
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _grid(run: Run) -> str:
    """In words where they fit; else in letters under numbers, in as many blocks as it takes."""

    def row(part: PartRow, cells: Iterable[str]) -> list[str]:
        return [(part.verdict or "-").upper(), part.name, *cells]

    cells = [[part.at(column) for column in run.columns] for part in run.parts]
    in_words = [["", "part", *run.columns.values()]]
    in_words += [row(part, map(_in_words, each)) for part, each in zip(run.parts, cells, strict=True)]
    if _fits(_shortened(in_words, _SHORTEST_NAME)):
        return _aligned(_within_the_width(in_words), words=len(in_words[0]))
    rows = [["", "part", *map(str, range(1, len(run.columns) + 1))]]
    rows += [
        row(part, (cell.letters if cell else "" for cell in each))
        for part, each in zip(run.parts, cells, strict=True)
    ]
    rows, blocks = _shortened(rows, _SHORTEST_NAME), []
    while len(rows[0]) > 2:
        count = next(n for n in range(len(rows[0]), 0, -1) if _fits([one[:n] for one in rows]))
        blocks.append(_aligned([one[:count] for one in rows], words=count))
        rows = [one[:2] + one[count:] for one in rows]
    key = ", ".join(f"{number} = {name}" for number, name in enumerate(run.columns.values(), start=1))
    return "\n\n".join([*blocks, wrapped("  ", key) + "\n" + wrapped("  ", _LETTERS)])


def _in_words(cell: Cell | None) -> str:
    if cell is None or cell.verdict == "pass":
        return "ok" + f" ({cell.seen})" * bool(cell.seen) if cell else ""
    if cell.verdict is None:
        return cell.lines[0].number
    words = [one.kind.upper() if one.verdict == "fail" else f"{one.kind}?" for one in cell.faults]
    return (
        "+".join(words)
        if cell.letters.isalpha() and words
        else "ABSENT"
        if cell.is_absent
        else cell.verdict.upper()
    )


def _span(rows: Rows) -> int:
    return sum(2 + max(len(wording.printable(cell)) for cell in column) for column in zip(*rows, strict=True))


def _fits(rows: Rows) -> bool:
    return _span(rows) <= width()


def _within_the_width(rows: Rows) -> Rows:
    return _shortened(rows, max(width() - _span([[row[0], "", *row[2:]] for row in rows]), 8))


def _shortened(rows: Rows, most: int) -> Rows:
    """The names, which are in the second column, without their middles. Their ends tell them apart."""
    names = [wording.printable(row[1]) for row in rows]
    return [
        [
            row[0],
            name if len(name) <= most else f"{name[: most // 3 - 1]}...{name[most // 3 + 2 - most :]}",
            *row[2:],
        ]
        for row, name in zip(rows, names, strict=True)
    ]


def _aligned(rows: Rows, words: int = 1) -> str:
    """The first `words` columns and the last to the left, and the numbers between them to the right."""
    rows = [list(map(wording.printable, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        [
            cell.ljust(room) if n < words or n == len(row) - 1 else cell.rjust(room)
            for n, (cell, room) in enumerate(zip(row, widths, strict=True))
        ]
        for row in rows
    )
    return "\n".join(f"  {'  '.join(cells)}".rstrip() for cells in lines)


def wrapped(label: str, text: str) -> str:
    label = wording.printable(label)
    wrapper = textwrap.TextWrapper(
        min(width(), _WIDEST_PROSE), label, " " * len(label), break_on_hyphens=False
    )
    return wrapper.fill(wording.printable(text))
