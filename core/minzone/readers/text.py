"""What all text formats share: encodings, line ends, a declared unit, and signs of being cut short."""

import codecs
import re
from collections.abc import Iterable, Iterator

from minzone.errors import ReadError
from minzone.model.units import unit_named

_BYTE_ORDER_MARKS = {  # UTF-32 comes first because its mark begins with that of UTF-16
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_SNIFFED_LENGTH = 4096
_BLOCK_LENGTH = 1 << 17
_DOS_END_OF_FILE = "\x1a"
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1f]")
_MOST_CONTROL_CHARACTERS = 0.02  # random bytes have a share of 0.09
_UNITS_REMARK = re.compile(
    # No other word may lead it: the "deviation unit" is not that of the coordinates.
    r"(?:^|[^\w\s]|\b(?:length|linear|coordinates?|measur\w+|data|file|xyz))[\s_]*(?:units?|(?:ma\w+)?einheit)"
    r"(?:\s+(?:are|is|of length))?(?:\W+in(?=\s+\w))?\W+(\w+)(?![/^\w])"
    r"|\b(?:coordinates|values|dimensions|lengths|points)(?:\s+are)?(?:\s+in\s+|\s*[\[(])(\w+)[\]).]?\s*$",
    re.IGNORECASE,
)
_FINAL_NUMBER = re.compile(r"(?:^|[\s,;|])[-+]?\d+(?:\.(\d*))?$")
_LINES_THAT_SHOW_A_HABIT = 8


def decode(data: bytes) -> str:
    """The text in `data`, whatever its encoding, with every line end as a line feed."""
    text = _decode(data).removesuffix(_DOS_END_OF_FILE)
    start = text[:_SNIFFED_LENGTH]
    if len(_CONTROL_CHARACTER.findall(start)) > _MOST_CONTROL_CHARACTERS * len(start):
        raise ReadError("the content is not text; if it is a binary format, give it the suffix of that")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _decode(data: bytes) -> str:
    if encoding := _wide_encoding(data[:_SNIFFED_LENGTH]):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            raise ReadError(f"the {encoding.upper()} text is damaged or cut short") from None
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Whichever code page this is, its digits are those of Windows-1252, and mostly so are µ and °.
        return data.decode("cp1252", "replace")


def _wide_encoding(start: bytes) -> str | None:
    for encoding, marks in _BYTE_ORDER_MARKS.items():
        if start.startswith(marks):
            return encoding
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.7 * len(high_bytes):
            return encoding
    return None


def blocks(text: str) -> Iterator[tuple[int, list[str]]]:
    """The lines of `text`, a few thousand at a time, each block with the number of its first line."""
    start, first_line = 0, 1
    while start < len(text):
        end = text.find("\n", start + _BLOCK_LENGTH)
        end = len(text) if end < 0 else end
        lines = text[start:end].split("\n")
        yield first_line, lines
        start, first_line = end + 1, first_line + len(lines)


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines of `text` that are not blank, each with its number."""
    for first_line, lines in blocks(text):
        yield from ((number, line) for number, line in enumerate(lines, first_line) if line.strip())


def uncommented_lines(text: str) -> Iterator[tuple[int, str]]:
    """Likewise, without what follows a # and without the space around them."""
    for first_line, lines in blocks(text):
        contents = (line.partition("#")[0].strip() for line in lines)
        yield from ((number, content) for number, content in enumerate(contents, first_line) if content)


def declared_units(remarks: Iterable[str]) -> str | None:
    """The unit of length in a remark such as "units mm", "Scan [Unit:inch]" or "all values in mm"."""
    return single_unit(match[1] or match[2] for remark in remarks for match in _UNITS_REMARK.finditer(remark))


def single_unit(spellings: Iterable[str]) -> str | None:
    """The one unit of length among `spellings`, if there is any."""
    known = sorted({unit for unit in map(unit_named, spellings) if unit})
    if len(known) > 1:
        raise ReadError(f"the file declares more than one unit: {' and '.join(known)}")
    return known[0] if known else None


def check_last_number(text: str) -> None:
    """Refuse text that stops inside a number, as far as the fixed decimals of the lines before show it."""
    *earlier, last = map(_FINAL_NUMBER.search, text[-_SNIFFED_LENGTH:].split("\n"))
    decimals = [match[1] or "" for match in earlier[1:] if match]
    if last is None or len(decimals) < _LINES_THAT_SHOW_A_HABIT:
        return
    is_padded = len(set(map(len, decimals))) == 1 and any(digits.endswith("0") for digits in decimals)
    if is_padded and len(last[1] or "") < len(decimals[0]):
        raise ReadError(
            "the last number has fewer decimals than the rest and no line end, so the file seems cut short; "
            "if it is whole, end its last line"
        )


def quoted(content: str, limit: int = 40) -> str:
    """A piece of a file, fit to be shown in a message."""
    return repr(content if len(content) <= limit else content[:limit] + "...")
