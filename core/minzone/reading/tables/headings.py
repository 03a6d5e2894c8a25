"""What the name of a column says about its meaning and its unit."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from minzone.units import unit_named


class Role(Enum):
    X = auto()
    Y = auto()
    Z = auto()
    NORMAL_X = auto()
    NORMAL_Y = auto()
    NORMAL_Z = auto()
    ANGLE = auto()
    DEVIATION = auto()
    RADIUS = auto()
    DIAMETER = auto()
    READING = auto()  # of a gauge: a radius or a deviation
    ATTRIBUTE = auto()  # known not to be geometry


AXES = (Role.X, Role.Y, Role.Z)
NORMALS = (Role.NORMAL_X, Role.NORMAL_Y, Role.NORMAL_Z)
RADIANS_PER = {
    **dict.fromkeys(("deg", "degs", "degree", "degrees", "°", "º"), math.pi / 180),
    **dict.fromkeys(("rad", "rads", "radian", "radians"), 1.0),
    "gon": math.pi / 200,
}

_WORDS = {  # the first role that a name mentions is its role: "radius deviation" is a deviation
    Role.NORMAL_X: "nx normalx",
    Role.NORMAL_Y: "ny normaly",
    Role.NORMAL_Z: "nz normalz",
    Role.X: "x posx xpos xcoord",
    Role.Y: "y posy ypos ycoord",
    Role.Z: "z posz zpos zcoord",
    Role.ANGLE: "angle angles ang theta phi θ φ azimuth winkel angulo ángulo angolo",
    Role.DEVIATION: "deviation deviations dev dr δr delta error runout abweichung ecart écart",
    Role.RADIUS: "radius radii radial r rho \N{GREEK SMALL LETTER RHO} rayon radio raggio",
    Role.DIAMETER: "diameter dia durchmesser",
    Role.READING: "distance dist reading displacement messwert",
    Role.ATTRIBUTE: "id no nr num number n index idx point pt punkt name label time timestamp "
    "intensity quality confidence weight red green blue rgb",
}
_ROLE_OF_WORD = {word: role for role, words in _WORDS.items() for word in words.split()}
_WORDS_FOR_NORMAL = {"normal", "normals", "norm", "n", "vector", "dir", "direction"}
_WORDS_FOR_MEASURED = {"actual", "act", "measured", "meas", "ist"}
_WORD = re.compile(r"[^\W\d_]+|°")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")
_BRACKETED = re.compile(r"[\[({<]\s*(?:in\s+)?([^\[({<]*?)\s*[\])}>]")
_PIECE = re.compile(r"(?:[\[(][^\[\]()]*[\])]|[^\s,;|])+")


@dataclass(frozen=True)
class Heading:
    """A column's name as written, and what it says. `unit` is as spelt, and may be one that is not known."""

    name: str = ""
    words: tuple[str, ...] = ()
    role: Role | None = None
    unit: str | None = None

    @classmethod
    def parse(cls, name: str) -> "Heading":
        """
        >>> Heading.parse("Pos X [mm]")
        Heading(name='Pos X [mm]', words=('pos', 'x'), role=<Role.X: 1>, unit='mm')
        """
        bracketed = [text.lower() for text in _BRACKETED.findall(name)]
        words = _WORD.findall(_CAMEL_HUMP.sub(" ", _BRACKETED.sub(" ", name)).lower())
        unit = next(filter(is_unit, bracketed), bracketed[-1] if bracketed else None)
        if unit is None and words and is_unit(words[-1]):
            unit = words.pop()
        return cls(name, tuple(words), Role.ANGLE if unit in RADIANS_PER else _role(words), unit)

    @property
    def is_unit_only(self) -> bool:
        return self.unit is not None and not self.words and not any(map(str.isdigit, self.name))

    @property
    def is_plain_or_measured(self) -> bool:
        """True for "X" and "Actual X", which are preferred to "Nominal X" and "X deviation"."""
        return len(set(self.words) - _WORDS_FOR_MEASURED) == 1

    def answers_to(self, name: str) -> bool:
        """Whether `name` is this column's, in any case, with or without its unit."""
        without_unit = (
            _BRACKETED.sub("", self.name).strip(),
            self.name.lower().removesuffix(f"_{self.unit}"),
        )
        return name.casefold() in (spelling.casefold() for spelling in (self.name, *without_unit))


def is_unit(word: str) -> bool:
    return word in RADIANS_PER or unit_named(word) is not None


def _role(words: Sequence[str]) -> Role | None:
    mentioned = {_ROLE_OF_WORD.get(word) for word in words}
    role = next((role for role in _WORDS if role in mentioned), None)
    if role in AXES and _WORDS_FOR_NORMAL.intersection(words):
        return NORMALS[AXES.index(role)]
    return role


def split_names(line: str) -> list[str]:
    """The names in a line that is not separated as the data are, each with its unit.

    >>> split_names("No., X [mm], Y mm")
    ['No.', 'X [mm]', 'Y mm']
    """
    names: list[str] = []
    for piece in _PIECE.findall(line):
        if piece.lower() == "in":  # as likely to be the word as the inch
            continue
        if names and Heading.parse(piece).is_unit_only and Heading.parse(names[-1]).unit is None:
            names[-1] += f" {piece}"
        else:
            names.append(piece)
    return names
