"""What a result judges, each as a line of an inspection sheet: its form, its size and its position."""

from dataclasses import dataclass
from typing import Literal

from minzone.evaluation.characteristics import EVALUATORS, Evaluator
from minzone.model.criteria import CharacteristicKind
from minzone.output.records import Record
from minzone.output.text.lengths import Lengths, as_chosen

HEADINGS = ["nominal", "actual", "deviation", "limits", "verdict"]


@dataclass(frozen=True)
class Quantity:
    """`remark` qualifies the value: "at most 0.03 mm". A zone's nominal is 0."""

    kind: Literal["form", "size", "position"]
    name: str
    actual: float
    nominal: float | None
    low: float | None
    high: float | None
    verdict: str | None
    lengths: Lengths
    remark: str = ""

    @property
    def is_a_zone(self) -> bool:
        return self.name not in ("diameter", "distance")

    @property
    def digits(self) -> Lengths:
        if self.verdict == "pass":
            return self.lengths
        is_below = self.low is not None and self.actual < self.low
        is_beyond = is_below or (self.high is not None and self.actual > self.high)
        return self.lengths.apart(self.actual, (self.low if is_below else self.high) if is_beyond else None)

    @property
    def number(self) -> str:
        return self.digits.number(self.actual)

    @property
    def limits(self) -> str:
        if self.high is None:
            return ""
        return (
            as_chosen(self.high) if self.low is None else f"{as_chosen(self.low)} to {as_chosen(self.high)}"
        )

    def phrase(self) -> str:
        """Such as "diameter 20.031 mm, limits 19.98 to 20.02 mm"."""
        value = self.digits.form(self.actual) if self.is_a_zone else self.digits.length(self.actual)
        limits = "" if self.high is None else self.lengths.limit(self.high)
        limits = limits and (
            f"tolerance {limits}" if self.low is None else f"limits {as_chosen(self.low)} to {limits}"
        )
        return ", ".join(filter(None, [f"{self.name} {value}", self.remark, limits]))

    def row(self) -> list[str]:
        """Under `HEADINGS`."""
        nominal, deviation = ("0" if self.is_a_zone else ""), ""
        if self.nominal is not None:
            nominal, deviation = (
                self.lengths.number(self.nominal),
                self.digits.number(self.actual - self.nominal),
            )
            deviation = "+" * (float(deviation) > 0) + deviation
        limits = "≤ " * (self.low is None and self.high is not None) + self.limits
        return [
            nominal,
            self.number,
            self.number if self.is_a_zone else deviation,
            limits,
            self.verdict or "",
        ]


def shape_of(result: Record) -> Evaluator:
    """That of a distance is its own feature's."""
    like: CharacteristicKind = (
        "flatness" if result.get("normal") else "cylindricity" if result["axis"] else "sphericity"
    )
    return EVALUATORS.get(result["characteristic"], EVALUATORS[like])


def is_judged_by_sections(result: Record) -> bool:
    return shape_of(result).is_judged_by_sections and len(result["sections"]) > 1


def spelt(characteristic: str) -> str:
    return characteristic.replace("_runout", " run-out")


def judged_diameter(result: Record) -> float:
    """The diameter, unless that of a section has kept the size from passing."""
    if result["size_verdict"] in ("pass", None) or not is_judged_by_sections(result):
        return float(result["diameter"])
    middle = sum(result["diameter_limits"]) / 2
    return float(max((cut["diameter"] for cut in result["sections"]), key=lambda one: abs(one - middle)))


def quantities(result: Record) -> list[Quantity]:
    """The characteristic first. None for what could not be measured."""
    if result.get("error"):
        return []
    is_distance = result.get("distance") is not None
    found = [_distance(result) if is_distance else _form(result)]
    if result["diameter"] and (result["diameter_limits"] or not result.get("datum")):
        found.append(_size(result))
    if (position := result.get("true_position")) is not None and (
        result["position_verdict"] or not result["datum"]
    ):
        limit = result["position_tolerance"]
        lengths = Lengths.small(result, position, limit)
        found.append(
            Quantity("position", "position", position, None, None, limit, result["position_verdict"], lengths)
        )
    return found


def _form(result: Record) -> Quantity:
    form, lengths = result["form"], Lengths.of(result)
    at_most = result.get("form_at_most", form)
    remark = "as a guide only" if at_most is None else ""
    if at_most is not None and lengths.number(at_most) != lengths.number(form):
        remark = f"at most {lengths.length(at_most)}"
    name, limit = spelt(result["characteristic"]), result["tolerance"]
    return Quantity("form", name, form, None, None, limit, result["form_verdict"], lengths, remark)


def _size(result: Record) -> Quantity:
    low, high = result["diameter_limits"] or (None, None)
    actual, nominal = judged_diameter(result), (result.get("nominal") or {}).get("diameter")
    if nominal is None and low is not None and high is not None:
        nominal = (low + high) / 2
    lengths = Lengths.of_sizes(result)
    remark = "in one section" * (lengths.number(actual) != lengths.number(result["diameter"]))
    return Quantity("size", "diameter", actual, nominal, low, high, result["size_verdict"], lengths, remark)


def _distance(result: Record) -> Quantity:
    nominal, limit, lengths = result["nominal"]["distance"], result["tolerance"], Lengths.of(result)
    low, high = (
        (None, None) if limit is None else (round(nominal + way * limit, lengths.decimals) for way in (-1, 1))
    )
    remark = f"off by {lengths.length(result['form'])}"
    return Quantity(
        "form", "distance", result["distance"], nominal, low, high, result["form_verdict"], lengths, remark
    )
