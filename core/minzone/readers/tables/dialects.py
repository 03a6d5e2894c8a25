"""Rows that wrap their numbers in brackets, labels or a remark, rewritten as plain cells."""

import re
from collections.abc import Callable, Sequence

_NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_GROUP = re.compile(r"[<(\[{][ \t]*[-+.\d][-+.\deE]*+(?:[ \t,;]++[-+.\d][-+.\deE]*+)++[ \t]*[>)\]}]")
_BRACKET = re.compile(r"[<>()\[\]{}]")
_LABEL = re.compile(
    r"""(?<![\w.])["']?([^\W\d]\w*)["']?[ \t]*[=:][ \t]*(?=[-+]?\.?\d|nan)"""
    r"|(?<![\w.])([XYZIJK])(?=[-+]?\.?\d)"
)
_REMARK = re.compile(rf"^([ \t]*{_NUMBER}(?:[ \t]+{_NUMBER})+)[ \t]*[,;](?![-+.\d])")
_SEPARATORS = re.compile(r"[ \t]*,[ \t]*|[ \t]+")


def plain(text: str, sample: Sequence[str]) -> str:
    """The text without the habit that most of the `sample` lines share. Each line keeps its number."""
    habits: list[tuple[Callable[[str], object], Callable[[str], str]]] = [
        (_has_labels, _labels_as_cells),
        (_GROUP.search, _without_brackets),
        (_has_remark, lambda line: _REMARK.sub(r"\1 # ", line)),
    ]
    for has_habit, rewritten in habits:
        if 2 * sum(bool(has_habit(line)) for line in sample) > len(sample):
            return "\n".join(rewritten(line) if has_habit(line) else line for line in text.split("\n"))
    return text


def _has_labels(line: str) -> bool:
    return len(_LABEL.findall(line)) >= 2


def _has_remark(line: str) -> bool:
    """Such as "1.5 2.5 3.5,ok", but not "1.5 2.5, 3.5"."""
    match = _REMARK.match(line)
    return match is not None and not re.match(r"\s*[-+]?\.?\d", line[match.end() :])


def _labels_as_cells(line: str) -> str:
    return _without_brackets(_LABEL.sub(r"\1\2 ", line))


def _without_brackets(line: str) -> str:
    line = _BRACKET.sub(" ", line).strip(" \t,;")
    has_decimal_commas = "." not in line and re.search(r"\d,\d+[\s;]+\D*\d+,\d", line)
    return (
        " ".join(line.replace(";", " ").split())
        if ";" in line or has_decimal_commas
        else _SEPARATORS.sub(" ", line)
    )
