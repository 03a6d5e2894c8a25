"""The features that a viewer lists, and every change that its user can make to them."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from minzone.errors import FeatureError, OptionError
from minzone.evaluation.characteristics import EVALUATORS
from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.model.criteria import SHAPES, CharacteristicKind
from minzone.model.options import applicable, options_from
from minzone.model.part import Part
from minzone.model.results import Outcome, Result, of_one_part
from minzone.output.annotation import Drawing, draw
from minzone.output.exchange.plans import write_checks
from minzone.output.inspecting import inspect_source
from minzone.output.inspection import Inspections
from minzone.output.outcomes import Inspected, listed, measured
from minzone.output.saving import save
from minzone.output.text.wording import urgency
from minzone.output.viewing.first_look import GUESSES, first_look

_CHOICE_OF_POINTS = ("mask", "near", "all", "count", "box")
_OF_THE_FILE = ("columns", "polar", "pitch")
_OUTPUTS = ("annotate", "report", "magnify")


@dataclass(frozen=True)
class Choice:
    """One way of choosing points, and what was found by it."""

    characteristic: CharacteristicKind
    how: dict[str, Any]
    found: list[Outcome]


@dataclass
class Session:
    """Every change either succeeds or raises a `MinzoneError` and leaves the session as it was.

    `options` are those of all the features, and `selected` is the position of the one that is described.
    """

    part: Part
    choices: list[Choice]
    options: dict[str, Any]
    of_the_file: dict[str, Any]
    magnify: float | str = 1.0
    selected: int = 0
    picked: Mask = field(init=False)

    def __post_init__(self) -> None:
        self.picked = np.zeros(len(self.part.points), dtype=bool)

    @classmethod
    def start(
        cls,
        source: Any,
        inspection: Inspected | None = None,
        characteristic: CharacteristicKind | None = None,
        magnify: float | str = 1.0,
        **options: Any,
    ) -> "Session":
        if inspection is not None and (characteristic or options):
            raise OptionError("pass either an inspection or options, not both")
        given = first_look(source, characteristic, options) if inspection is None else listed(inspection)
        drawing = draw(given, geometry=None if isinstance(source, str | Path) else source, magnify=magnify)
        first = drawing.measured[0]
        shared = {name: value for name, value in first.options.given().items() if name not in _OUTPUTS}
        spent = (*_OF_THE_FILE, "nominal_diameter") if first.options.polar else _OF_THE_FILE
        of_the_file = {name: shared.pop(name) for name in spent if name in shared}
        choices: dict[int, Choice] = {}
        for one in listed(given):
            how = {name: value for name, value in one.options.given().items() if name in _CHOICE_OF_POINTS}
            choices.setdefault(id(one.options), Choice(one.kind, how, [])).found.append(one)
        shared = {name: value for name, value in shared.items() if name not in _CHOICE_OF_POINTS}
        listing = [one for choice in choices.values() for one in choice.found]
        worst = min(range(len(listing)), key=lambda number: urgency(listing[number]))
        return cls(drawing.source, list(choices.values()), shared, of_the_file, magnify, worst)

    @property
    def outcomes(self) -> list[Outcome]:
        return of_one_part(one for choice in self.choices for one in choice.found)

    @property
    def inspections(self) -> Inspections:
        return Inspections.of_one_part(self.outcomes)

    @property
    def current(self) -> Outcome:
        return self.outcomes[self.selected]

    def drawing(self) -> Drawing:
        return draw(self.outcomes, magnify=self.magnify)

    def set_options(self, **changes: Any) -> None:
        """Measure every feature again. An empty text takes an option away."""
        if any(one.check for one in self.outcomes):
            raise OptionError("these results are those of a plan; change it there")
        options = {name: value for name, value in (self.options | changes).items() if value != ""}
        self.choices = [self._chosen(one.characteristic, one.how, options) for one in self.choices]
        self.options, self.selected = options, min(self.selected, len(self.outcomes) - 1)

    def toggle(self, indices: Indices) -> None:
        """Pick these points, or let them go if all are picked already."""
        self.picked[indices] = not self.picked[indices].all()

    def evaluate_picked(self, characteristic: CharacteristicKind) -> None:
        """Or the whole part, if nothing is picked."""
        self._add(self._chosen(characteristic, {"mask": self.picked.copy()} if self.picked.any() else {}))
        self.picked[:] = False

    def evaluate_at(self, place: Floats) -> None:
        """The feature there, trying the present characteristic first."""
        for characteristic in dict.fromkeys([self.current.kind, *GUESSES]):
            with suppress(FeatureError, OptionError):
                if characteristic in SHAPES:
                    return self._add(self._chosen(characteristic, {"near": tuple(place)}))
        raise FeatureError("no ball, cylindrical wall or flat face was found there")

    def remove_selected(self) -> None:
        if not any(
            isinstance(one, Result) for number, one in enumerate(self.outcomes) if number != self.selected
        ):
            raise OptionError("this is the only feature that is measured; click another first")
        self._without([self.selected])
        self.selected = min(self.selected, len(self.outcomes) - 1)

    def save(self, path: str) -> None:
        """As the suffix says; .toml is a plan that measures the same features on other scans."""
        if path.lower().endswith(".toml"):
            return write_checks(path, self._as_checks(), self.options | self.of_the_file, self.part.name)
        return save(
            self.outcomes, path, magnify=self.magnify if path.lower().endswith((".glb", ".png")) else 1.0
        )

    def _chosen(
        self, characteristic: CharacteristicKind, how: dict[str, Any], options: dict[str, Any] | None = None
    ) -> Choice:
        if any(one.kind == "compare" for one in self.outcomes):
            raise OptionError("this is a comparison with a nominal, which cannot be changed here")
        given = applicable(characteristic, (self.options if options is None else options) | how)
        return Choice(
            characteristic,
            how,
            [*inspect_source(self.part, characteristic, options_from(characteristic, given))],
        )

    def _add(self, choice: Choice) -> None:
        """It takes the place of any feature that it shares most of its points with."""
        new, is_new = measured(choice.found[0]).points.inliers, np.zeros(len(self.part.points), dtype=bool)
        is_new[new] = True
        same = [
            number
            for number, one in enumerate(self.outcomes)
            if isinstance(one, Result)
            and 2 * is_new[one.points.inliers].sum() > min(len(new), len(one.points.inliers))
        ]
        self._without(same)
        place = (
            sum(np.cumsum([len(one.found) for one in self.choices]) <= same[0]) if same else len(self.choices)
        )
        self.choices.insert(place, choice)
        self.selected = sum(len(one.found) for one in self.choices[:place])

    def _without(self, numbers: list[int]) -> None:
        """What is left of a search for all is then chosen by its places."""
        choices, start = [], 0
        for choice in self.choices:
            kept = [one for number, one in enumerate(choice.found, start) if number not in numbers]
            is_whole, start = len(kept) == len(choice.found), start + len(choice.found)
            choices += (
                [choice]
                if is_whole
                else [replace(choice, how=_at_its_place(one), found=[one]) for one in kept]
            )
        self.choices = choices

    def _as_checks(self) -> list[dict[str, Any]]:
        if any(one.check for one in self.outcomes):
            raise OptionError("these results are those of a plan already")
        return [
            {
                "name": f"{one.feature_kind or EVALUATORS[one.measured_as].target} {number}",
                "characteristic": one.kind,
                **self._for_a_plan(how, one),
            }
            for number, (how, one) in enumerate(
                ((each.how, measured(one)) for each in self.choices for one in each.found), start=1
            )
        ]

    def _for_a_plan(self, how: dict[str, Any], found: Result) -> dict[str, Any]:
        """Another scan has other points, so a plan must say where they are."""
        if "mask" not in how:
            return _at_its_place(found) if how.keys() & {"all", "near"} else how
        own = self.part.points[np.asarray(how["mask"])]
        low, high = np.nanmin(own, axis=0), np.nanmax(own, axis=0)
        # A margin allows for another scan's noise, but must not let in a surface that was not picked.
        boxes = [(low - margin, high + margin) for margin in (high - low).max() * np.array([1e-3, 1e-5])]
        points = self.part.points
        counts = [((points >= least) & (points <= most)).all(axis=1).sum() for least, most in boxes]
        low, high = boxes[int(np.argmin(counts))]
        return {"box": [*low, *high]} if min(counts) <= 1.02 * len(own) else _at_its_place(found)


def _at_its_place(found: Outcome) -> dict[str, Any]:
    if not isinstance(found, Result):
        return {}
    if found.measurement.diameter:
        return {
            "near": tuple(found.region.center),
            "nominal_diameter": float(f"{found.measurement.diameter:.4g}"),
        }
    points = found.points.part.points[found.points.inliers]
    return {"near": tuple(points[np.linalg.norm(points - found.measurement.center, axis=1).argmin()])}
