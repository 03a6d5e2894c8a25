r"""The records of a STEP file (ISO 10303-21). They are indexed first, and parsed only when asked for.

>>> records = Records(b"ISO-10303-21;HEADER;ENDSEC;DATA;#1=VERTEX_POINT('it''s',#2);"
...                   b"#2=CARTESIAN_POINT('',(1.,2.,3.E1));ENDSEC;END-ISO-10303-21;")
>>> [(vertex.text(0), vertex.ref(1).reals(1)) for vertex in records.of_kind("VERTEX_POINT")]
[("it's", (1.0, 2.0, 30.0))]
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

from minzone.errors import ReadError
from minzone.readers import limits
from minzone.readers.formats.step_text import PLAIN_HEADER, STRING, without_comments
from minzone.readers.nominals.part21_values import Ref, Typed, Value, Word, parse_entities
from minzone.readers.text import quoted

T = TypeVar("T")

_LONGEST_CHAIN = 500  # of references; Open CASCADE follows them by recursion
_STATEMENT = re.compile(rf"\s*+(?:#(\d{{1,18}})\s*+=\s*+)?((\w*+)(?:[^;']++|{STRING})*+);", re.ASCII)
_REFERENCE = re.compile(rf"{STRING}|#(\d{{1,19}})", re.ASCII)


@dataclass(frozen=True, eq=False)
class Record:
    """One entity instance. Attributes are counted from 0, and one of the wrong type raises a `ReadError`.

    Attributes:
        kind: the entity's name in capitals; "" for a complex record, whose attributes are in its `part`s.
        values: all the attributes of a simple record, the inherited ones first.
        entities: by name, the attributes of each entity that it is written as.
    """

    number: int
    kind: str
    values: tuple[Value, ...]
    entities: Mapping[str, tuple[Value, ...]] = field(repr=False)
    records: "Records" = field(repr=False)

    def is_a(self, *kinds: str) -> bool:
        """Whether it is written as any of these. The schema's subtypes are not known."""
        return any(kind in self.entities for kind in kinds)

    def part(self, kind: str) -> "Record":
        """Of a complex record, the attributes that `kind` itself declares. A simple one is its only part."""
        if kind not in self.entities:
            raise self.damaged(f"it should be a {kind}")
        return self if self.kind else replace(self, kind=kind, values=self.entities[kind])

    def value(self, index: int) -> Value:
        """None for `$` and `*`."""
        if not -len(self.values) <= index < len(self.values):
            raise self.damaged("it has too few attributes")
        return self.values[index]

    def ref(self, index: int) -> "Record":
        return self.records[self._as(Ref, self.value(index), index).number]

    def refs(self, index: int) -> list["Record"]:
        return [self.records[self._as(Ref, each, index).number] for each in self._list(index)]

    def real(self, index: int) -> float:
        """A number, bare or typed as in `LENGTH_MEASURE(2.)`."""
        return self._as(float, self.value(index), index)

    def reals(self, index: int) -> tuple[float, ...]:
        return tuple(self._as(float, each, index) for each in self._list(index))

    def text(self, index: int) -> str:
        """A string, with its escapes decoded; empty if it is not set."""
        return "" if self.value(index) is None else self._as(str, self.value(index), index)

    def word(self, index: int) -> str:
        """An enumeration's value, without its dots; "" if it is not set."""
        return "" if self.value(index) is None else self._as(Word, self.value(index), index).name

    def flag(self, index: int) -> bool:
        if self.word(index) not in ("T", "F"):
            raise self.damaged(f"attribute {index % len(self.values) + 1} should be .T. or .F.")
        return self.word(index) == "T"

    def damaged(self, cause: str) -> ReadError:
        """The error to raise about this record."""
        return ReadError(f"record #{self.number} ({self.kind or 'complex'}) is damaged: {cause}")

    def _list(self, index: int) -> tuple[Value, ...]:
        return self._as(tuple, self.value(index), index)

    def _as(self, wanted: type[T], value: Value, index: int) -> T:
        while isinstance(value, Typed):
            value = value.value
        if not isinstance(value, wanted):
            noun = {Ref: "a reference", float: "a number", str: "text", Word: "a .WORD.", tuple: "a list"}
            raise self.damaged(f"attribute {index % len(self.values) + 1} should be {noun[wanted]}")
        return value


class Records:
    """The data sections of a file, by record number."""

    def __init__(self, data: bytes) -> None:
        limits.check_bytes(len(data))
        self.size = len(data)
        self._texts: dict[int, str] = {}
        self._by_kind: defaultdict[str, list[int]] = defaultdict(list)
        self._parsed: dict[int, Record] = {}
        self._references: dict[int, list[int]] = {}
        # Line ends mean nothing, even within a string or a number.
        text = data.removeprefix(b"\xef\xbb\xbf").translate(None, b"\r\n").decode("latin-1")
        self._index(without_comments(text))

    def __getitem__(self, number: int) -> Record:
        if number not in self._parsed:
            try:
                entities, is_complex = parse_entities(self._text(number))
            except ValueError as error:
                raise ReadError(f"record #{number} is damaged: {error}") from None
            kind = "" if is_complex else next(iter(entities))
            self._parsed[number] = Record(number, kind, entities.get(kind, ()), entities, self)
        return self._parsed[number]

    @property
    def last_number(self) -> int:
        return max(self._texts, default=0)

    def of_kind(self, *kinds: str) -> list[Record]:
        """The records, simple or complex, that are written as any of `kinds`, in order of number."""
        numbers = {number for kind in kinds for number in self._by_kind.get(kind, ())}
        for number in self._by_kind.get("", ()):
            text = self._texts[number].upper()
            if any(kind in text for kind in kinds) and self[number].is_a(*kinds):
                numbers.add(number)
        return [self[number] for number in sorted(numbers)]

    def closure(self, roots: Iterable[int]) -> list[int]:
        """`roots` and all that they refer to, however indirectly. Missing records and cycles are refused."""
        heights: dict[int, int] = {}  # the longest chain of references from each finished record
        open_records: dict[int, list[int]] = {}
        waiting = list(roots)
        while waiting:
            number = waiting[-1]
            if number not in heights and number not in open_records:
                below = open_records[number] = self._referred_to(number)
                if not open_records.keys().isdisjoint(below):
                    raise ReadError(f"record #{number} is damaged: its references lead back to itself")
                if below:
                    waiting += below
                    continue
            if waiting.pop() in open_records:
                heights[number] = 1 + max(map(heights.__getitem__, open_records.pop(number)), default=0)
                if heights[number] > _LONGEST_CHAIN:
                    raise ReadError(f"the references from record #{number} are nested too deeply")
        return list(heights)

    def excerpt(self, roots: Iterable[int], added: Iterable[str] = ()) -> bytes:
        """A STEP file of the closure of `roots`, and of the `added` records, each written as "#1=A()"."""
        kept = set(self.closure(roots))
        own = (f"#{number}={text}" for number, text in self._texts.items() if number in kept)
        statements = [f"{PLAIN_HEADER}\nDATA", *own, *added, "ENDSEC", "END-ISO-10303-21", ""]
        return ";\n".join(statements).encode("latin-1")

    def _referred_to(self, number: int) -> list[int]:
        if number not in self._references:
            text = self._text(number)
            found = _REFERENCE.findall(text) if "#" in text else ()
            self._references[number] = [int(each) for each in found if each]
        return self._references[number]

    def _text(self, number: int) -> str:
        if number not in self._texts:
            raise ReadError(f"the file is damaged: it refers to record #{number}, which it does not hold")
        return self._texts[number]

    def _index(self, text: str) -> None:
        start = _STATEMENT.match(text)
        if not start or start[2].strip().upper() != "ISO-10303-21":
            raise ReadError("this is not a STEP file: it does not begin with 'ISO-10303-21;'")
        position, section = start.end(), ""
        while statement := _STATEMENT.match(text, position):
            position, (label, body, name) = statement.end(), statement.groups()
            if label and section == "DATA":
                if (number := int(label)) in self._texts:
                    raise ReadError(f"the file is damaged: it holds record #{number} twice")
                self._texts[number] = body
                self._by_kind[name.upper()].append(number)
            elif not section and body.strip().upper() == "END-ISO-10303-21":
                return
            else:
                section = self._section_after(section, name.upper(), body)
        raise ReadError("the file is cut short, or a string in it is not closed")

    def _section_after(self, section: str, name: str, statement: str) -> str:
        if name == "ENDSEC":
            return ""
        if "REFERENCE" in (section, name):
            raise ReadError("it refers to other files, which are not opened; export the assembly as one file")
        if section == "DATA" or (not section and name not in ("HEADER", "ANCHOR", "DATA")):
            raise ReadError(f"the file is damaged: {quoted(statement)} is not a record")
        return section or name
