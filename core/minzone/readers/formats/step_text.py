"""What the text of a STEP file shows before Open CASCADE sees it."""

import re
from dataclasses import dataclass

from minzone.errors import ReadError
from minzone.model.units import unit_named

# Some exporters do not double an apostrophe, so one ends a string only where a value can end.
STRING = r"'(?:[^']++|''|'(?!\s*+(?:[,);]|/\*)))*+'"
PLAIN_HEADER = (
    "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\n"
    "FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\nENDSEC;"
)

# After a string that is never closed, the rest is kept as it is, and not searched again.
_TEXT_OR_COMMENT = re.compile(rf"((?:[^'/]++|{STRING}|/(?!\*)|'.*)++)|/\*.*?(?:\*/|\Z)", re.DOTALL)
_HEADER = re.compile(
    rf"(?:[^'/E]++|{STRING}|/\*.*?(?:\*/|\Z)|/|E(?!NDSEC))*+ENDSEC\s*;".encode(), re.S | re.I
)
# Each begins with plain text, which is found many times faster than a choice.
_OTHER_FILES = (
    "DOCUMENT_FILE",
    "WITH_ASSOCIATED_DOCUMENTS",
    r"DCMFL\b(?<!\w{6})",
    r"PDWAD\b(?<!\w{6})",
    ";REFERENCE;",
)
_FACE = re.compile(r"=(?:ADVANCED_FACE|FACE_SURFACE)\(")
_ASSIGNED_UNITS = re.compile(r"GLOBAL_UNIT_ASSIGNED_CONTEXT\(\(([#\d,]*)")
_LENGTH_UNIT = re.compile(r";(#\d+)=(\([^;]*?\bLENGTH_UNIT\(\)[^;]*)")
_UNIT_NAME = re.compile(r"CONVERSION_BASED_UNIT\('(\w*)'|SI_UNIT\((?:\$|\.(\w+)\.),\.(METRE)\.")


@dataclass(frozen=True)
class Outline:
    """`unit` is that of the geometry; mm if that has several, or a rare one; and None if it has none."""

    unit: str | None
    face_count: int


def outline(data: bytes) -> Outline:
    """Refuse a file that is not whole, or that would make Open CASCADE open others."""
    written = "".join(data.decode("latin-1").upper().split())
    text = without_comments(written)
    if "ISO-10303-21;HEADER;" not in text[:100]:
        raise ReadError("this is not a STEP file: it does not begin with 'ISO-10303-21;'")
    if "ENDSEC;END-ISO-10303-21;" not in text:
        raise ReadError("the file is cut short: it does not end with 'END-ISO-10303-21;'")
    if any(re.search(pattern, each) for pattern in _OTHER_FILES for each in (written, text)):
        raise ReadError("it refers to other files, which are not opened; export the assembly as one file")
    return Outline(_unit(text), len(_FACE.findall(text)))


def without_comments(text: str) -> str:
    return "".join(_TEXT_OR_COMMENT.findall(text))


def with_plain_header(data: bytes) -> bytes:
    """The header says nothing of the shape, but Open CASCADE reports a flaw in it as it does a lost record.

    Exporters leave its fields unset, or give a text for a list.
    """
    header = _HEADER.match(data)
    return PLAIN_HEADER.encode() + data[header.end() :] if header else data


def _unit(text: str) -> str | None:
    assigned = {entity for listed in _ASSIGNED_UNITS.findall(text) for entity in listed.split(",")}
    units = {_named(definition) for entity, definition in _LENGTH_UNIT.findall(text) if entity in assigned}
    if len(units) == 1:
        return units.pop() or "mm"
    return "mm" if units else None


def _named(definition: str) -> str | None:
    name = _UNIT_NAME.search(definition)
    return unit_named("".join(name.groups(""))) if name else None
