"""The attributes of one STEP record, from its text."""

import math
import re
from dataclasses import dataclass
from typing import TypeAlias

from minzone.readers.formats.step_text import STRING
from minzone.readers.text import quoted

_DEEPEST = 32  # brackets within brackets; the schemas need four
_TOKEN = re.compile(
    rf"""\s*+(?:(?P<mark>[,)])|(?P<ref>\#\d{{1,18}})|(?P<number>[-+]?\d++\.?\d*+(?:[eE][-+]?\d++)?)
    |(?P<text>{STRING}|"\w*+")|(?P<open>(?:!?[A-Za-z_]\w*+\s*+)?\()|(?P<word>\.\w++\.)|(?P<unset>[$*])
    |(?P<other>.+))""",
    re.VERBOSE | re.ASCII | re.DOTALL,
)
_ESCAPE = re.compile(
    r"''|\\\\|\\X\\([0-9A-F]{2})|\\X2\\((?:[0-9A-F]{4})++)\\X0\\|\\X4\\((?:[0-9A-F]{8})++)\\X0\\|\\S\\(.)"
)


@dataclass(frozen=True)
class Ref:
    """`#12`"""

    number: int


@dataclass(frozen=True)
class Word:
    """`.MILLI.` or `.T.`, without the dots."""

    name: str


@dataclass(frozen=True)
class Typed:
    """`LENGTH_MEASURE(2.)`"""

    kind: str
    value: "Value"


Value: TypeAlias = "float | str | Ref | Word | Typed | tuple[Value, ...] | None"
_Entities: TypeAlias = dict[str, tuple[Value, ...]]


def parse_entities(text: str) -> tuple[_Entities, bool]:
    """The attributes of each entity in "A(1)" or "(A(1)B())", and whether it has the second, complex form.

    Integers become floats. A `ValueError` names the fault.
    """
    text = text.strip()
    is_complex = text.startswith("(") and text.endswith(")")
    entities: _Entities = {}
    brackets: list[tuple[str, list[Value]]] = []  # those that are open, each with the name before it
    last = ""
    for token in _TOKEN.finditer(text[1:-1].strip() if is_complex else text):
        group = token.lastgroup or ""
        written = token[group]
        if group == "other" or not _may_follow(written if group == "mark" else group, last):
            raise ValueError(f"it has {quoted(written)} where that makes no sense")
        last = "value"
        if group == "open":
            brackets.append((written[:-1].strip().upper(), []))
            last = "open"
            if len(brackets) > _DEEPEST:
                raise ValueError("its lists are nested too deeply")
        elif written == ",":
            last = ","
        elif written != ")":
            brackets[-1][1].append(_simple_value(group, written))
        elif len(brackets) > 1:
            closed = _bracketed(*brackets.pop())
            brackets[-1][1].append(closed)
        else:
            name, values = brackets.pop()
            entities[name], last = tuple(values), ""
    if brackets or not entities or "" in entities or (len(entities) > 1 and not is_complex):
        raise ValueError("its brackets do not match")
    return entities, is_complex


def _may_follow(token: str, last: str) -> bool:
    if not last:
        return token == "open"
    if token in (",", ")"):
        return last == "value" or (token, last) == (")", "open")
    return last != "value"


def _bracketed(name: str, values: list[Value]) -> Value:
    if name and len(values) != 1:
        raise ValueError(f"its {quoted(name)} should hold one value")
    return Typed(name, values[0]) if name else tuple(values)


def _simple_value(group: str, written: str) -> Value:
    if group == "ref":
        return Ref(int(written[1:]))
    if group == "number":
        if not math.isfinite(number := float(written)):
            raise ValueError(f"the number {quoted(written)} is too large")
        return number
    if group == "word":
        return Word(written[1:-1].upper())
    return _decoded(written[1:-1]) if group == "text" else None


def _decoded(written: str) -> str:
    """The third edition of the standard allows UTF-8 beside the escapes. Older files may be in Latin-1."""
    try:
        text = written.encode("latin-1").decode()
    except UnicodeError:
        text = written
    return _ESCAPE.sub(_unescaped, text)


def _unescaped(escape: re.Match[str]) -> str:
    if escape.lastindex is None:
        return escape[0][0]
    if escape[4]:
        return chr(ord(escape[4]) | 0x80)
    encoding = ("latin-1", "utf-16-be", "utf-32-be")[escape.lastindex - 1]
    return bytes.fromhex(escape[escape.lastindex]).decode(encoding, "replace")
