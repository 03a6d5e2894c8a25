"""Phrases as every output shows them."""

from collections.abc import Iterable, Sequence
from pathlib import PurePath

from minzone.model.criteria import CRITERIA, Criterion
from minzone.model.fit import Fit
from minzone.model.results import Compared, Measured, Outcome, Result, Unmeasured
from minzone.model.units import Length, convert, roughly, rounded, with_unit
from minzone.model.verdicts import URGENCY
from minzone.output.text.lengths import Shown, as_chosen
from minzone.output.text.lines import Line, lines_of


def printable(text: str) -> str:
    """Control characters as escapes: a file's name must not add a line, steer a terminal or break XML."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def direction(axis: Iterable[float]) -> str:
    return "  ".join(rounded(round(component, 6), 6) for component in axis)


def band(cutoffs: float | Sequence[float]) -> str:
    return "-".join(f"{one:g}" for one in (cutoffs if isinstance(cutoffs, Sequence) else [cutoffs]))


def fit_name(result: Result, criterion: Criterion) -> str:
    return (
        "about the datum" if criterion == "mz" and result.main.characteristic.datums else CRITERIA[criterion]
    )


def proof(fit: Fit, shown: Shown) -> str:
    """Whether a fit is proved to be the global optimum, and the gap if not."""
    if fit._gap is not None:
        return f"not proved, gap {rounded(fit._gap * shown.factor, 2)}"
    return "-" if fit.bound is None else f"proved within {fit.cone:.2g}°" if fit.cone else "proved"


def method(shown: Shown) -> str:
    """How the form was obtained: "minimum zone, proved"."""
    if isinstance(shown.outcome, Compared):
        return "centred on the nominal"
    result, zone = shown.result, shown.result.measurement.zone
    if datums := result.main.characteristic.datums:
        how = "between least-squares fits, to" if result.kind == "distance" else "about the axis of"
        return f"{how} {' and '.join(datums)}"
    return CRITERIA[zone.criterion] + ("" if zone.bound is None else f", {proof(zone, shown)}")


def deciding(shown: Shown) -> list[Line]:
    """Those that gave the verdict; or those with a limit; or the characteristic."""
    every = lines_of(shown)
    judged = [one for one in every if one.verdict]
    return [one for one in judged if one.verdict == shown.outcome.verdict] or judged or every[:1]


def headline(shown: Shown) -> str:
    """What was judged, with its value and its limit; or why nothing could be."""
    if isinstance(shown.outcome, Unmeasured):
        return shown.outcome.error
    phrases, uncertainty = (
        [one.phrase() for one in deciding(shown)],
        shown.measured.main.characteristic.uncertainty,
    )
    if shown.outcome.depends_on_pose:
        phrases.append("but that depends on the part's pose")
    elif shown.outcome.verdict == "undecided" and uncertainty:
        phrases.append(f"uncertainty {shown.forms.limit(uncertainty)}")
    return "; ".join([*phrases, *filter(None, [little_seen(shown.outcome)])])


def little_seen(outcome: Outcome) -> str:
    """What stands beside a pass that rests on less than half a feature."""
    is_little = isinstance(outcome, Measured) and outcome.verdict == "pass" and outcome.seen < 0.5
    return f"{min(100 * outcome.seen, 49):.0f} % seen" if is_little and isinstance(outcome, Measured) else ""


def alignment(shown: Shown) -> str:
    if not (found := shown.outcome.alignment):
        return ""
    how = (
        f"by the datums {', '.join(found.datums)}"
        if found.datums
        else "as it was given"
        if found.method == "fixed"
        else "by best fit"
    )
    residual = roughly(found.residual * shown.factor, shown.units)
    return f"{how}; residual {residual}; {100 * found.seen:.0f} % of the nominal was seen"


def _as_typed(typed: object, shown: Shown) -> str:
    """A length among the options."""
    length, units = Length.parse(typed), shown.units
    own = length.unit or shown.outcome.source.units
    return with_unit(as_chosen(convert(length.value, own, units) if own and units else length.value), units)


def columns(outcome: Outcome) -> str:
    return ", ".join(map(str, outcome.source.columns or ()))


def _about_points(shown: Shown) -> list[str]:
    return [f"columns {columns(shown.outcome)}"] * bool(shown.outcome.source.columns) + applied(shown)


def applied(shown: Shown) -> list[str]:
    """A phrase for everything that was done to the points, or to the limits."""
    return [*_about_what_is_fitted(shown), *_about_conditioning(shown)]


def _about_what_is_fitted(shown: Shown) -> list[str]:
    options, phrases = shown.outcome.options, []
    if isinstance(options.pitch, tuple):
        phrases.append(f"height map of pitch {' by '.join(map(str, dict.fromkeys(options.pitch)))}")
    if options.surface:
        phrases.append("facets judged, not only vertices")
    if options.fixed_diameter is not None:
        phrases.append(f"least squares with the diameter held at {_as_typed(options.fixed_diameter, shown)}")
    if options.axis is not None and shown.result.measurement.zone.axis is not None:
        phrases.append("direction held")
    if options.cap is not None:
        phrases.append(f"only a cap of {options.cap:g}°")
    return phrases


def _about_conditioning(shown: Shown) -> list[str]:
    result, options, phrases = shown.measured, shown.outcome.options, []
    if options.doubtful != "undecided":
        phrases.append(f"doubtful points {'ignored' if options.doubtful == 'ignore' else 'counted'}")
    if isinstance(result, Result) and (outliers := result.measurement.outliers):
        with_them = outliers.count and outliers.form_with
        phrases.append(
            f"outliers beyond {options.outliers:g} σ: {outliers.count:,} dropped"
            + (f" (form with them {shown.forms.length(with_them)})" if with_them else "")
        )
    if found := result.denoising:
        noise, width = (roughly(one * shown.factor, shown.units) for one in (found.noise, found.width))
        phrases.append(
            f"denoised: noise {noise}, smoothed over {width}; raw form {shown.forms.length(found.raw_form)}"
        )
    if options.filter is not None:
        phrases.append(f"Gaussian filter, {band([one for one in options.band if one is not None])} UPR")
    if options.probe_radius is not None and isinstance(result, Compared):
        phrases.append(f"probe radius {_as_typed(options.probe_radius, shown)}")
    elif options.probe_radius is not None and isinstance(result, Result):
        side = "internal" if result.feature_kind in ("bore", "socket") or options.internal else "external"
        assumed = "" if result.feature_kind else " (assumed)"
        phrases.append(f"probe radius {_as_typed(options.probe_radius, shown)}, {side}{assumed}")
    if (uncertainty := result.main.characteristic.uncertainty) is not None:
        phrases.append(f"uncertainty {shown.forms.limit(uncertainty)}")
    return phrases


def urgency(outcome: Outcome) -> tuple[int, float]:
    """Sorts the results that most need a look to the front."""
    used = (
        outcome.form / (outcome.main.characteristic.tolerance or 1.0)
        if isinstance(outcome, Measured)
        else 0.0
    )
    return URGENCY.index(outcome.verdict), -used


def judged(shown: Shown) -> str:
    """The headline, after the verdict if there is one."""
    return (f"{verdict.upper()}  " if (verdict := shown.outcome.verdict) else "") + headline(shown)


def in_one_line(result: Measured, unit: str | None = None) -> str:
    """The verdict, what was judged, and how."""
    shown = Shown.of(result, unit)
    return "; ".join([judged(shown), method(shown), *_about_points(shown)])


def caption(every: Sequence[Shown]) -> tuple[str, list[str]]:
    """A title and notes for a picture of one part. Of several features they speak of the worst."""
    number, shown = min(enumerate(every, start=1), key=lambda each: urgency(each[1].outcome))
    warnings, source = len({warning for one in every for warning in one.warnings}), shown.outcome.source.name
    notes = [
        PurePath(source).name if source else "",
        f"no. {number} is the worst of {len(every)} features" if len(every) > 1 else "",
    ]
    if isinstance(shown.outcome, Result):
        size = shown.outcome.measurement.size if shown.outcome.kind != "distance" else None
        notes += [method(shown), f"Ø {shown.sizes.length(size.value)}" if size else "", *_about_points(shown)]
    elif isinstance(shown.outcome, Compared):
        notes += [f"{100 * shown.outcome.seen:.0f} % of the nominal was seen", *_about_points(shown)]
    title = judged(shown).replace(f"{source}: ", "")
    return title, list(filter(None, [*notes, counted(warnings, "warning") * bool(warnings)]))
