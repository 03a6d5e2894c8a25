"""Excel's XLSX, through openpyxl: the one sheet that holds points, read as a text table is."""

import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from minzone.errors import ReadError
from minzone.model.extras import require
from minzone.readers.checks import expecting_damage
from minzone.readers.containers import open_zip
from minzone.readers.tables import Table, TextTable

_TWO_NUMBERS = re.compile(r"\d[\t;, ]+[-+]?\.?\d")
_FEWEST_POINTS = 3
_FAR = 64  # empty columns
_MOST_ROWS = 1 << 20  # Excel's own limit


def read_xlsx(path: Path) -> Table:
    """The table in a workbook. Its lines and columns have the numbers that they have in the sheet."""
    open_zip(path).close()
    with expecting_damage("XLSX"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions that openpyxl does not know
        sheets = _sheets(path)
    return TextTable("".join(f"{line}\n" for line in _only_table(sheets)).encode())


def _sheets(path: Path) -> dict[str, list[str]]:
    """Each sheet as tab-separated lines."""
    load = require("openpyxl", "formats", "reading XLSX").load_workbook
    with (
        path.open("rb") as stream,
        closing(load(stream, read_only=True, keep_links=False)) as typed,
        closing(load(stream, read_only=True, keep_links=False, data_only=True)) as computed,
    ):
        return {sheet.title: _lines(sheet, computed[sheet.title]) for sheet in typed.worksheets}


def _lines(typed: Any, computed: Any) -> list[str]:
    texts, has_formulas = [], False
    for row in _rows(typed):
        texts.append(_texts(row))
        has_formulas = has_formulas or any(cell.data_type == "f" for cell in row[:_FAR])
    if has_formulas:
        texts = []
        for row, results in zip(_rows(typed), _rows(computed), strict=True):
            _check_computed(row, results, typed.title)
            texts.append(_texts(results))
    width = max(map(len, texts), default=0)
    return ["\t".join(row + [""] * (width - len(row))) if any(row) else "" for row in texts]


def _texts(row: Any) -> list[str]:
    """Without what is far to the right of all else, which would widen every row: a note, or a format."""
    end = 0
    while end < len(row) and any(cell.value is not None for cell in row[end : end + _FAR]):
        end += _FAR
    for cell in row[end:]:
        if cell.value is not None and cell.data_type == "n":
            raise ReadError(
                f"the number in cell {cell.coordinate} is far from the rest of its row; move or remove it"
            )
    texts = [_text(cell.value) for cell in row[:end]]
    while texts and not texts[-1]:
        texts.pop()
    return texts


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some writers state too few rows, and openpyxl would stop there
    for number, row in enumerate(sheet.iter_rows(), 1):
        if number > _MOST_ROWS:
            raise ReadError(f"the sheet {sheet.title!r} has more rows than a workbook can")
        yield row


def _check_computed(row: Any, results: Any, title: str) -> None:
    """A row of formulas that were never computed would pass for a blank row."""
    for cell, result in zip(row, results, strict=True):
        if cell.data_type == "f" and result.value is None and result.data_type == "n":
            raise ReadError(
                f"the formula in cell {cell.coordinate} of the sheet {title!r} has no saved value; "
                "open the workbook in a spreadsheet program and save it"
            )


def _text(value: object) -> str:
    return "" if value is None else " ".join(str(value).split())


def _only_table(sheets: dict[str, list[str]]) -> list[str]:
    filled = [title for title, lines in sheets.items() if any(lines)]
    titles = [title for title in filled if _may_hold_points(sheets[title])] or filled
    if not titles:
        raise ReadError("every sheet is empty")
    if len(titles) > 1:
        raise ReadError(
            f"the points could be in any of the sheets {', '.join(map(repr, titles))}; "
            "save the one to read as a file of its own"
        )
    return sheets[titles[0]]


def _may_hold_points(lines: list[str]) -> bool:
    return sum(_TWO_NUMBERS.search(line) is not None for line in lines) >= _FEWEST_POINTS
