"""A result as text that reads at a glance: verdict and form first."""

import textwrap

from minzone.inspection.records import Record
from minzone.report import tables, wording

_WIDTH = 100


def describe(result: Record) -> str:
    facts = [["source", result["source"]]] if result["source"] else []
    blocks = [
        wording.judged(result),
        "\n".join(f"  {label:<10}{value}" for label, value in facts + tables.facts(result)),
        _aligned(tables.fits(result)),
        "\n".join(_wrapped(warning) for warning in result["warnings"]),
    ]
    return "\n\n".join(filter(None, blocks))


def _aligned(rows: tables.Rows) -> str:
    """Words to the left in the first and last column, and numbers to the right between them."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        [first.ljust(widths[0]), *map(str.rjust, numbers, widths[1:-1]), last]
        for first, *numbers, last in rows
    )
    return "\n".join(f"  {'  '.join(cells)}".rstrip() for cells in lines)


def _wrapped(warning: str) -> str:
    return textwrap.fill(
        warning, _WIDTH, initial_indent="  warning: ", subsequent_indent=" " * 11, break_on_hyphens=False
    )
