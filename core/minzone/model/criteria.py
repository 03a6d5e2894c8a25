"""What can be measured and against which reference shapes, and what people call them."""

from typing import Literal, TypeAlias

Criterion: TypeAlias = Literal["mz", "mc", "mi", "ls"]

CRITERIA: dict[Criterion, str] = {
    "mz": "minimum zone",
    "mc": "minimum circumscribed",
    "mi": "maximum inscribed",
    "ls": "least squares",
}
ENVELOPES: tuple[Criterion, ...] = ("mc", "mi")

CharacteristicKind: TypeAlias = Literal[
    "sphericity",
    "roundness",
    "cylindricity",
    "flatness",
    "circular_runout",
    "total_runout",
    "coaxiality",
    "distance",
    "compare",
]
SHAPES: dict[CharacteristicKind, str] = {
    "sphericity": "sphere",
    "roundness": "circle",
    "cylindricity": "cylinder",
    "flatness": "plane",
}
# The features of a plan, and the inspection whose least-squares fit places each.
MEASURED_BY: dict[str, CharacteristicKind] = {
    "ball": "sphericity",
    "wall": "cylindricity",
    "face": "flatness",
}
ALIASES: dict[str, CharacteristicKind] = {"circularity": "roundness"}  # as ASME Y14.5 has it
# Those of plans, which are about a datum, and whose options each takes.
RELATIONS: dict[CharacteristicKind, CharacteristicKind] = {
    "circular_runout": "roundness",
    "total_runout": "cylindricity",
    "coaxiality": "roundness",
    "distance": "sphericity",
}
