"""Numbers and phrases as every output shows them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePath

from minzone.inspection.records import Record
from minzone.shapes import SHAPE_OF, Shape
from minzone.support.criteria import CRITERIA, Characteristic, Criterion
from minzone.support.units import convert, in_units

_URGENCY = ("error", "fail", "undecided", "pass", None)
_DIGITS_OF_FORM = 4
_MOST_DIGITS_OF_SIZE = 10
_MOST_DECIMALS = 12


def printable(text: str) -> str:
    """Control characters as escapes: a file's name must not add a line, steer a terminal or break XML."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def _as_chosen(value: float) -> str:
    """All the digits that were typed, but not all those of a length that was converted to inches."""
    return f"{value:.12g}" if f"{value:.12g}" == f"{value:.14g}" else f"{value:.6g}"


def unit_symbol(units: str | None) -> str:
    return "µm" if units == "um" else units or ""


def size_of(result: Record) -> float:
    """The diameter, or how far it is across a feature that has none."""
    return float(result["diameter"] or 2 * result["region"]["radius"])


def shape_of(result: Record) -> Shape:
    """That of a distance is its own feature's."""
    like: Characteristic = (
        "flatness" if result.get("normal") else "cylindricity" if result["axis"] else "sphericity"
    )
    return SHAPE_OF.get(result["characteristic"], SHAPE_OF[like])


def is_judged_by_sections(result: Record) -> bool:
    return shape_of(result).is_judged_by_sections and len(result["sections"]) > 1


def spelt(characteristic: str) -> str:
    return characteristic.replace("_runout", " run-out")


def fit_name(result: Record, criterion: Criterion) -> str:
    return shape_of(result).zone_name if criterion == "mz" else CRITERIA[criterion]


@dataclass(frozen=True)
class Lengths:
    """Writes all the lengths of one result to the same place: that of the form's fourth digit."""

    units: str | None
    decimals: int

    @classmethod
    def of(cls, result: Record) -> "Lengths":
        form, limit = result["form"], result["tolerance"]
        smallest = max(form, size_of(result) * 10.0 ** (_DIGITS_OF_FORM - _MOST_DIGITS_OF_SIZE))
        decimals = _DIGITS_OF_FORM - 1 - math.floor(math.log10(smallest))
        # A part that fails by a hair must not seem to sit on its limit.
        while (
            limit
            and result["form_verdict"] != "pass"
            and form > limit
            and round(form, decimals) <= round(limit, decimals)
        ):
            decimals += 1
        return cls(result["units"], max(decimals, 0))

    def number(self, value: float) -> str:
        if self.decimals > _MOST_DECIMALS + _DIGITS_OF_FORM or abs(value) >= 1e15:
            return f"{value:.{_MOST_DIGITS_OF_SIZE - 1}e}"
        return f"{round(value, self.decimals) + 0.0:.{self.decimals}f}"

    def length(self, value: float) -> str:
        return f"{self.number(value)} {unit_symbol(self.units)}".strip()

    def limit(self, value: float) -> str:
        """A length that the user chose, without padding."""
        return f"{_as_chosen(value)} {unit_symbol(self.units)}".strip()

    def form(self, value: float) -> str:
        """With microns beside it, where those are what people would say."""
        if self.units in ("mm", "cm", "m") and 1e-3 <= (microns := convert(value, self.units, "um")) < 1000:
            return f"{self.length(value)} ({microns:#.{_DIGITS_OF_FORM}g} µm)"
        return self.length(value)

    def point(self, values: Iterable[float]) -> str:
        return "  ".join(map(self.number, values))


@dataclass(frozen=True)
class DeviationUnit:
    """The unit on a chart's scale: microns where those suit, and how many make one of the part's units."""

    symbol: str
    factor: float

    @classmethod
    def of(cls, units: str | None, largest: float) -> "DeviationUnit":
        if units in ("mm", "cm", "m"):
            unit = "um" if convert(largest, units, "mm") < 1 else "mm"
            return cls(unit_symbol(unit), convert(1.0, units, unit))
        return cls(unit_symbol(units), 1.0)

    def label(self, quantity: str) -> str:
        return f"{quantity}, {self.symbol}" if self.symbol else quantity


def direction(axis: Iterable[float]) -> str:
    return "  ".join(f"{round(component, 6) + 0.0:g}" for component in axis)


def proof(fit: Record) -> str:
    """Whether a fit is proved to be the global optimum, and the gap if not."""
    if fit["bound"] is None:
        return "-"
    if fit["certified"]:
        return f"proved within {fit['cone']:.2g}°" if fit.get("cone") else "proved"
    return f"not proved, gap {abs(fit['form' if fit['criterion'] == 'mz' else 'radius'] - fit['bound']):.2g}"


def method(result: Record) -> str:
    """How the form was obtained: "minimum zone, proved"."""
    fit = result["fits"][result["criterion"]]
    if datum := result.get("datum"):
        how = "about the axis of" if result["distance"] is None else "between least-squares fits, to"
        return f"{how} {' and '.join(datum)}"
    return CRITERIA[result["criterion"]] + ("" if fit["bound"] is None else f", {proof(fit)}")


def headline(result: Record) -> str:
    """The form, and its limit if there is one."""
    lengths = Lengths.of(result)
    limit = "" if result["tolerance"] is None else f", tolerance {lengths.limit(result['tolerance'])}"
    how = {"fail": "out of limits", "undecided": "near a limit"}.get(result["size_verdict"])
    size = f"; diameter {lengths.length(judged_diameter(result))} {how}" if how else ""
    how = {"fail": "over", "undecided": "near"}.get(result.get("position_verdict") or "")
    place = (
        f"; position {lengths.length(result['true_position'])} {how} "
        f"{lengths.limit(result['position_tolerance'])}"
        if how
        else ""
    )
    what = spelt(result["characteristic"]) + (
        "" if result.get("distance") is None else f" {lengths.length(result['distance'])}, off by"
    )
    return f"{what} {lengths.form(result['form'])}{_doubt(result)}{limit}{size}{place}"


def _doubt(result: Record) -> str:
    at_most, lengths = result.get("form_at_most", result["form"]), Lengths.of(result)
    if at_most is None:
        return ", as a guide only"
    is_more = lengths.number(at_most) != lengths.number(result["form"])
    return f", at most {lengths.length(at_most)}" if is_more else ""


def size_limits(result: Record) -> str:
    """Such as "19.98 to 20.02 mm: pass"; empty if there are none."""
    if result["diameter_limits"] is None:
        return ""
    least, most = result["diameter_limits"]
    lengths, diameter = Lengths.of(result), judged_diameter(result)
    section = f", by a section of {lengths.length(diameter)}" if diameter != result["diameter"] else ""
    return f"{_as_chosen(least)} to {lengths.limit(most)}: {result['size_verdict']}{section}"


def position(result: Record) -> str:
    """Such as "0.031 mm, tolerance 0.1 mm: pass"; empty if there is none."""
    if result.get("true_position") is None:
        return ""
    lengths, limit = Lengths.of(result), result["position_tolerance"]
    return lengths.length(result["true_position"]) + (
        "" if limit is None else f", tolerance {lengths.limit(limit)}: {result['position_verdict']}"
    )


def alignment(result: Record) -> str:
    if not (found := result.get("alignment")):
        return ""
    how = f"by the datums {', '.join(found['datums'])}" if found["datums"] else "by best fit"
    return (
        f"{how}; residual {found['residual']:.2g} {unit_symbol(result['units'])}".strip()
        + f"; {100 * found['seen']:.0f} % of the nominal was seen"
    )


def judged_diameter(result: Record) -> float:
    """The diameter, unless that of a section has kept the size from passing."""
    if result["size_verdict"] in ("pass", None) or not is_judged_by_sections(result):
        return float(result["diameter"])
    middle = sum(result["diameter_limits"]) / 2
    return float(max((cut["diameter"] for cut in result["sections"]), key=lambda one: abs(one - middle)))


def columns(result: Record) -> str:
    return ", ".join(map(str, result.get("columns") or ()))


def _about_points(result: Record) -> list[str]:
    return [f"columns {columns(result)}"] * bool(result.get("columns")) + applied(result)


def applied(result: Record) -> list[str]:
    """A phrase for everything that was done to the points, or to the limits."""
    return [*_about_what_is_fitted(result), *_about_conditioning(result)]


def _about_what_is_fitted(result: Record) -> list[str]:
    settings, phrases = result["settings"], []
    if "pitch" in settings:
        phrases.append(f"height map of pitch {' by '.join(map(str, dict.fromkeys(settings['pitch'])))}")
    if settings.get("surface"):
        phrases.append("facets judged, not only vertices")
    if "fixed_diameter" in settings:
        held = Lengths.of(result).limit(in_units(settings["fixed_diameter"], result["units"]))
        phrases.append(f"least squares with the diameter held at {held}")
    if "axis" in settings and result["fits"][result["criterion"]].get("axis"):
        phrases.append("direction held")
    if "cap" in settings:
        phrases.append(f"only a cap of {settings['cap']:g}°")
    return phrases


def _about_conditioning(result: Record) -> list[str]:
    settings, lengths, phrases = result["settings"], Lengths.of(result), []
    if "doubtful" in settings:
        phrases.append(f"doubtful points {'ignored' if settings['doubtful'] == 'ignore' else 'counted'}")
    if outliers := result["outliers"]:
        with_them = outliers["count"] and outliers["form_with"]
        phrases.append(
            f"outliers beyond {settings['outliers']:g} σ: {outliers['count']:,} dropped"
            + (f" (form with them {lengths.length(with_them)})" if with_them else "")
        )
    if "filter" in settings:
        phrases.append(f"Gaussian filter, {settings['filter']:g} UPR")
    if "probe_radius" in settings:
        radius = lengths.limit(in_units(settings["probe_radius"], result["units"]))
        side = "internal" if result["kind"] in ("bore", "socket") or "internal" in settings else "external"
        phrases.append(f"probe radius {radius}, {side}{'' if result['kind'] else ' (assumed)'}")
    if result["uncertainty"] is not None:
        phrases.append(f"uncertainty {lengths.limit(result['uncertainty'])}")
    return phrases


def overall(verdicts: Iterable[str | None]) -> str | None:
    """The verdict that speaks for several."""
    return min(verdicts, key=_URGENCY.index, default=None)


def urgency(result: Record) -> tuple[int, float]:
    """Sorts the results that most need a look to the front."""
    return _URGENCY.index(result["verdict"]), -(result["form"] or 0.0) / (result["tolerance"] or 1.0)


def judged(result: Record) -> str:
    """The headline, after the verdict if there is one."""
    return (f"{result['verdict'].upper()}  " if result["verdict"] else "") + (
        result.get("error") or headline(result)
    )


def in_one_line(result: Record) -> str:
    """The verdict, the form, and how it was obtained."""
    return "; ".join([judged(result), method(result), *_about_points(result)])


def caption(results: Sequence[Record]) -> tuple[str, str]:
    """Two lines for a picture of one part. Of several features they speak of the worst."""
    result = min(results, key=urgency)
    warnings = len({warning for one in results for warning in one["warnings"]})
    notes = [
        PurePath(result["source"]).name if result["source"] else "",
        f"worst of {len(results)} features" if len(results) > 1 else "",
        method(result),
        f"Ø {Lengths.of(result).length(judged_diameter(result))}" if result["diameter"] else "",
        *_about_points(result),
        f"{warnings} warning{'s' * (warnings != 1)}" if warnings else "",
    ]
    return judged(result), "  ·  ".join(filter(None, notes))
