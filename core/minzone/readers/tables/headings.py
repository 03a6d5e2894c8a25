"""What the name of a column says about its meaning and its unit."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, IntEnum, auto

from minzone.model.units import unit_named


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


class Standing(IntEnum):
    """How well an axis's column stands for the part as it was measured. The least is the best."""

    MEASURED = auto()
    PLAIN = auto()
    UNKNOWN = auto()
    NOMINAL = auto()
    OTHER = auto()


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
    "intensity quality confidence weight red green blue rgb rgba alpha color colour scalar curvature "
    "frame sample step t sec seconds ms zeit date port tool tools face state status flag class q "
    "temp temperature humidity pressure force speed voltage current",
}
_ROLE_OF_WORD = {word: role for role, words in _WORDS.items() for word in words.split()}
_WORDS_FOR_NORMAL = {"normal", "normals", "norm", "n", "vector", "vec", "dir", "direction"}
_QUALIFIERS = {  # what stands beside an axis; the first that a name has is its standing
    Standing.OTHER: "deviation dev delta diff d error err residual abw abweichung tol tolerance sigma std sd "
    "q quat r rot rotation v vel velocity acc accel gyro f force min max offset scale size",
    Standing.NOMINAL: "nominal nominals nom noml theo theor theoretical theory soll sollwert target targ tgt "
    "cad design ideal ref reference expected cmd commanded setpoint",
    Standing.MEASURED: "actual actuals act actl measured measure measurement meas mea ist istwert gemessen "
    "mess mesure mesuré real",
    Standing.PLAIN: "pos position point points pt p t coord coords coordinate coordinates",
}
_STANDING_OF_WORD = {word: standing for standing, words in _QUALIFIERS.items() for word in words.split()}
_COMPONENT = re.compile(r"(points?|positions?|coord\w*?s|normals?)[:_ .\[]?([012])\]?", re.IGNORECASE)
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
        if component := _COMPONENT.fullmatch(name):  # as ParaView names them
            return replace(
                cls.parse(f"{component[1].removesuffix('s')} {'xyz'[int(component[2])]}"), name=name
            )
        bracketed = [text.lower() for text in _BRACKETED.findall(name)]
        words = _WORD.findall(_CAMEL_HUMP.sub(" ", _BRACKETED.sub(" ", name)).lower())
        words = [piece for word in words for piece in _parted(word)]
        words += [
            text.rstrip(".") for text in bracketed if text.rstrip(".") in _STANDING_OF_WORD and len(text) > 2
        ]
        bracketed = [text for text in bracketed if text.rstrip(".") not in words]
        unit = next(filter(is_unit, bracketed), bracketed[-1] if bracketed else None)
        if unit is None and words and is_unit(words[-1]):
            unit = words.pop()
        return cls(name, tuple(words), Role.ANGLE if unit in RADIANS_PER else _role(words), unit)

    @property
    def is_unit_only(self) -> bool:
        return self.unit is not None and not self.words and not any(map(str.isdigit, self.name))

    @property
    def standing(self) -> Standing:
        beside = [word for word in self.words if _ROLE_OF_WORD.get(word) is not self.role]
        standings = {_STANDING_OF_WORD.get(word, Standing.UNKNOWN) for word in beside} or {Standing.PLAIN}
        telling = (Standing.OTHER, Standing.NOMINAL, Standing.MEASURED, Standing.UNKNOWN, Standing.PLAIN)
        return next(standing for standing in telling if standing in standings)

    def answers_to(self, name: str) -> bool:
        """Whether `name` is this column's, in any case, with or without its unit."""
        without_unit = (
            _BRACKETED.sub("", self.name).strip(),
            self.name.lower().removesuffix(f"_{self.unit}"),
        )
        return name.casefold() in (spelling.casefold() for spelling in (self.name, *without_unit))


def is_unit(word: str) -> bool:
    return word in RADIANS_PER or unit_named(word) is not None


def _parted(word: str) -> list[str]:
    """An axis apart from the word that it is joined to, as in "xmeas" and "tx"."""
    if word not in _ROLE_OF_WORD and word not in _STANDING_OF_WORD:
        for axis, rest in ((word[0], word[1:]), (word[-1], word[:-1])):
            is_suffix = len(rest) == 1 and word[0] == axis  # "xr" is no rotation, as "rx" is
            if axis in "xyz" and rest in _STANDING_OF_WORD and not is_suffix:
                return [rest, axis]
    return [word]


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
