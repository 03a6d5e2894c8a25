"""What the viewer shows and what the user can do to it, apart from any window."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from minzone import FeatureError, FitError, Inspection, OptionError
from minzone.annotation import Drawing, Inspections, draw, listed
from minzone.api import inspect_source, inspect_subject
from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.options import OPTIONS, applicable, options_from, values
from minzone.part import Part
from minzone.report.outputs import save
from minzone.sources import load
from minzone.support.criteria import SHAPES, Characteristic

_CHOICE_OF_POINTS = ("mask", "near", "all", "count", "box")
_ONLY_ONCE = ("columns", "polar", "pitch", "annotate", "report", "magnify")  # of files, not of a part
_GUESSES: tuple[Characteristic, ...] = ("roundness", "sphericity", "flatness")
_CONVINCING = 0.05  # form over diameter


@dataclass
class Session:
    """Every change either succeeds or raises a `MinzoneError` and leaves the session as it was."""

    part: Part
    inspections: list[Inspection]
    options: dict[str, Any]
    magnify: float | str = 1.0
    picked: Mask = field(init=False)

    def __post_init__(self) -> None:
        self.picked = np.zeros(len(self.part.points), dtype=bool)

    @classmethod
    def start(
        cls,
        source: Any,
        inspection: Inspections | None = None,
        characteristic: Characteristic | None = None,
        magnify: float | str = 1.0,
        **options: Any,
    ) -> "Session":
        if inspection is None:
            inspections = _first_look(source, characteristic, options)
        elif characteristic or options:
            raise OptionError("pass either an inspection or options, not both")
        else:
            inspections = listed(inspection)
        first = inspections[0]
        draw(inspections, geometry=None if isinstance(source, str | Path) else source, magnify=magnify)
        spent = (*_ONLY_ONCE, "nominal_diameter") if first._options.polar else _ONLY_ONCE
        kept = {name: value for name, value in first._options.given().items() if name not in spent}
        return cls(first._part, inspections, kept, magnify)

    @property
    def characteristic(self) -> Characteristic:
        return self.inspections[0].characteristic

    def drawing(self) -> Drawing:
        return draw(self.inspections, magnify=self.magnify)

    def set_criterion(self, criterion: str) -> None:
        self._inspect(self.characteristic, self.options | {"criterion": criterion})

    def toggle(self, indices: Indices) -> None:
        """Pick these points, or let them go if all are picked already."""
        self.picked[indices] = not self.picked[indices].all()

    def evaluate_picked(self, characteristic: Characteristic) -> None:
        """Or the whole part, if nothing is picked."""
        self._inspect(
            characteristic, self._choosing({"mask": self.picked.copy()} if self.picked.any() else {})
        )
        self.picked[:] = False

    def evaluate_at(self, place: Floats) -> None:
        """The feature there, trying the present characteristic first."""
        options = self._choosing({"near": tuple(place)})
        for characteristic in dict.fromkeys([self.characteristic, *_GUESSES]):
            with suppress(FeatureError, OptionError):
                return self._inspect(characteristic, options)
        raise FeatureError("no ball, cylindrical wall or flat face was found there")

    def save(self, path: str) -> None:
        save(self.inspections, path, magnify=self.magnify if path.lower().endswith((".glb", ".png")) else 1.0)

    def _choosing(self, choice: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in self.options.items() if name not in _CHOICE_OF_POINTS} | choice

    def _inspect(self, characteristic: Characteristic, options: dict[str, Any]) -> None:
        checked = options_from(characteristic, applicable(characteristic, options))
        self.inspections, self.options = inspect_source(self.part, characteristic, checked), options


def _first_look(
    source: Any, characteristic: Characteristic | None, given: dict[str, Any]
) -> list[Inspection]:
    """The inspection that was asked for, or else the first that suits the part: whole, or its features."""
    if characteristic:
        if characteristic not in SHAPES:
            raise OptionError(
                f"the characteristic must be {values.listing(SHAPES, 'or')}, not {characteristic!r}"
            )
        return inspect_source(source, characteristic, options_from(characteristic, given))
    kinds = [
        kind for kind in _GUESSES if all(kind in OPTIONS[name].only_for for name in given if name in OPTIONS)
    ]
    if len(kinds) < 2:
        return _first_look(source, next(iter(kinds), "roundness"), given)
    options = options_from(kinds[0], given)
    subject, poor, errors = load(source, options), [], []
    for attempt in [options] if options.searches else [options, replace(options, all=True)]:
        for kind in sorted(
            kinds, key=lambda kind: kind != "sphericity" or not attempt.searches
        ):  # likelier, in a search
            try:
                found = inspect_subject(subject, kind, attempt)
            except (FeatureError, FitError) as error:
                errors.append(error)
                continue
            if found[0].form < _CONVINCING * 2 * found[0].region.radius:
                return found
            poor.append(found)
    if poor:
        return poor[0]
    raise errors[0]
