"""Phrases as every output shows them. They are in the units of the result that they are given."""

from collections.abc import Iterable, Sequence
from pathlib import PurePath

from minzone.evaluation.limits import URGENCY
from minzone.model.criteria import CRITERIA, Criterion
from minzone.model.units import Length, convert, roughly, rounded, with_unit
from minzone.output.records import Record
from minzone.output.text.lengths import Lengths, as_chosen, shown
from minzone.output.text.quantities import Quantity, judged_diameter, quantities, shape_of


def printable(text: str) -> str:
    """Control characters as escapes: a file's name must not add a line, steer a terminal or break XML."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def fit_name(result: Record, criterion: Criterion) -> str:
    return shape_of(result).zone_name if criterion == "mz" else CRITERIA[criterion]


def direction(axis: Iterable[float]) -> str:
    return "  ".join(rounded(round(component, 6), 6) for component in axis)


def band(cutoffs: float | Sequence[float]) -> str:
    return "-".join(f"{one:g}" for one in (cutoffs if isinstance(cutoffs, Sequence) else [cutoffs]))


def proof(fit: Record) -> str:
    """Whether a fit is proved to be the global optimum, and the gap if not."""
    if fit["bound"] is None:
        return "-"
    if fit["certified"]:
        return f"proved within {fit['cone']:.2g}°" if fit.get("cone") else "proved"
    gap = abs(fit["form" if fit["criterion"] == "mz" else "radius"] - fit["bound"])
    return f"not proved, gap {rounded(gap, 2)}"


def method(result: Record) -> str:
    """How the form was obtained: "minimum zone, proved"."""
    fit = result["fits"][result["criterion"]]
    if datum := result.get("datum"):
        how = "about the axis of" if result["distance"] is None else "between least-squares fits, to"
        return f"{how} {' and '.join(datum)}"
    return CRITERIA[result["criterion"]] + ("" if fit["bound"] is None else f", {proof(fit)}")


def deciding(result: Record) -> list[Quantity]:
    """Those that gave the verdict; or those with a limit; or the characteristic."""
    every = quantities(result)
    judged = [one for one in every if one.verdict]
    return [one for one in judged if one.verdict == result["verdict"]] or judged or every[:1]


def headline(result: Record) -> str:
    """What was judged, with its value and its limit; or why nothing could be."""
    if result.get("error"):
        return str(result["error"])
    phrases = [one.phrase() for one in deciding(result)]
    if result["verdict"] == "undecided" and all(one.verdict != "undecided" for one in deciding(result)):
        phrases.append("but that depends on the part's pose")
    elif result["verdict"] == "undecided" and result["uncertainty"]:
        phrases.append(f"uncertainty {Lengths.of(result).limit(result['uncertainty'])}")
    return "; ".join(phrases)


def alignment(result: Record) -> str:
    if not (found := result.get("alignment")):
        return ""
    how = f"by the datums {', '.join(found['datums'])}" if found["datums"] else "by best fit"
    residual = roughly(found["residual"], result["units"])
    return f"{how}; residual {residual}; {100 * found['seen']:.0f} % of the nominal was seen"


def _as_typed(typed: object, result: Record) -> str:
    """A length among the settings."""
    length, units = Length.parse(typed), result["units"]
    own = length.unit or result.get("scan_units", units)
    return with_unit(as_chosen(convert(length.value, own, units) if own and units else length.value), units)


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
        held = _as_typed(settings["fixed_diameter"], result)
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
        phrases.append(f"Gaussian filter, {band(settings['filter'])} UPR")
    if "probe_radius" in settings:
        radius = _as_typed(settings["probe_radius"], result)
        side = "internal" if result["kind"] in ("bore", "socket") or "internal" in settings else "external"
        phrases.append(f"probe radius {radius}, {side}{'' if result['kind'] else ' (assumed)'}")
    if result["uncertainty"] is not None:
        phrases.append(f"uncertainty {lengths.limit(result['uncertainty'])}")
    return phrases


def urgency(result: Record) -> tuple[int, float]:
    """Sorts the results that most need a look to the front."""
    return URGENCY.index(result["verdict"]), -(result["form"] or 0.0) / (result["tolerance"] or 1.0)


def judged(result: Record) -> str:
    """The headline, after the verdict if there is one."""
    return (f"{result['verdict'].upper()}  " if result["verdict"] else "") + headline(result)


def in_one_line(result: Record, unit: str | None = None) -> str:
    """The verdict, what was judged, and how."""
    result = shown(result, unit)
    return "; ".join([judged(result), method(result), *_about_points(result)])


def caption(results: Sequence[Record]) -> tuple[str, list[str]]:
    """A title and notes for a picture of one part. Of several features they speak of the worst."""
    number, result = min(enumerate(results, start=1), key=lambda each: urgency(each[1]))
    warnings = len({warning for one in results for warning in one["warnings"]})
    notes = [
        PurePath(result["source"]).name if result["source"] else "",
        f"no. {number} is the worst of {len(results)} features" if len(results) > 1 else "",
    ]
    if not result.get("error"):
        diameter = result["diameter"] and f"Ø {Lengths.of_sizes(result).length(judged_diameter(result))}"
        notes += [method(result), diameter, *_about_points(result)]
    title = judged(result).replace(f"{result['source']}: ", "")
    return title, list(filter(None, [*notes, counted(warnings, "warning") * bool(warnings)]))
