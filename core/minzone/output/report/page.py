"""The report: one HTML page that loads nothing from outside, and prints."""

import base64
import io
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from importlib.resources import files
from typing import Any

import matplotlib
from jinja2 import Environment, FunctionLoader, StrictUndefined
from matplotlib.figure import Figure

from minzone import __version__
from minzone.errors import OptionError
from minzone.evaluation.characteristics import EVALUATORS
from minzone.model.options import flag
from minzone.model.results import Compared, Outcome, Result
from minzone.model.units import rounded, symbol
from minzone.output.annotation import draw
from minzone.output.annotation.styles import style_of
from minzone.output.annotation.viewpoint import is_the_whole_part
from minzone.output.fonts import any_script
from minzone.output.pictures import charts
from minzone.output.pictures.maps import deviation_map
from minzone.output.records import plain
from minzone.output.report.capability import FEWEST_PARTS
from minzone.output.report.selection import detailed
from minzone.output.text import tables, wording
from minzone.output.text.lengths import Shown
from minzone.output.text.lines import HEADINGS
from minzone.output.text.run import PartRow, Run

_MOST_ON_TOP = 60  # parts; of more, the first grid has only those that did not pass
_MOST_SHEETS = 100  # and of more, only those that were drawn have a sheet
_MOST_FAULTS = 200
_MOST_TRENDS = 40
_MOST_WITH_VALUES = 10  # columns; more get a letter each


def page(run: Run, inspections: Mapping[int, Outcome], is_embedded: bool = False) -> str:
    """`inspections`, by position among the results, are those of the parts that get pictures and charts."""
    inspections = {
        position: replace(one, options=replace(one.options, report_units=run.unit))
        for position, one in inspections.items()
    }
    in_order = sorted(run.parts, key=lambda part: not part.needs_a_look)
    is_long = len(run.parts) > _MOST_ON_TOP
    details = detailed(run)
    sheets = [
        _sheet(run, part, inspections, details)
        for part in (in_order if inspections or not is_embedded or len(run.parts) == 1 else ())
        if len(run.parts) <= _MOST_SHEETS or any(cell.position in inspections for cell in part.cells.values())
    ]
    faults = list(run.faults())
    return (
        _environment()
        .get_template("page.html")
        .render(
            run=run,
            top=[part for part in in_order if part.needs_a_look or not is_long][:_MOST_SHEETS],
            is_long=is_long,
            has_values=len(run.columns) <= _MOST_WITH_VALUES,
            shared_fields=_shared_fields(run),
            faults=faults[:_MOST_FAULTS],
            more_faults=len(faults[_MOST_FAULTS:]),
            trends=list(_trends(run)) if len(run.parts) > 1 else [],
            fewest_parts=FEWEST_PARTS,
            sheets=sorted(sheets, key=lambda sheet: not (sheet["details"] or sheet["picture"])),
            has_sheet={sheet["part"].number for sheet in sheets},
            headings=HEADINGS,
            rounded=rounded,
            version=__version__,
            is_embedded=is_embedded,
        )
    )


def _environment() -> Environment:
    loader = FunctionLoader(
        lambda name: files(__package__).joinpath("templates", name).read_text(encoding="utf-8")
    )
    return Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )


def _shared_fields(run: Run) -> dict[str, str]:
    first = run.parts[0].fields
    return {
        name: text for name, text in first.items() if all(part.fields.get(name) == text for part in run.parts)
    }


def _trends(run: Run) -> Iterator[dict[str, Any]]:
    from minzone.output.report.trends import series_of, trend_chart

    urgent = {column for part in run.parts for column, cell in part.cells.items() if cell.needs_a_look}
    chosen = sorted(run.columns, key=lambda column: column not in urgent)[:_MOST_TRENDS]
    for column, name in run.columns.items():
        if each := list(series_of(run, column)):
            kind = "png" if len(run.parts) > _MOST_SHEETS else "svg"
            image = _image(trend_chart(each, len(run.parts)), kind) if column in chosen else None
            yield {"name": name, "image": image, "series": each}


def _sheet(run: Run, part: PartRow, inspections: Mapping[int, Outcome], details: set[int]) -> dict[str, Any]:
    own = {
        number: inspections[cell.position]
        for number, cell in enumerate(part.cells.values(), 1)
        if cell.position in inspections
    }
    cells = list(part.cells.items())
    return {
        "part": part,
        "title": cells[0][1].why if len(cells) == 1 else run.tally(part),
        "picture": _picture(list(own.values())) if own else None,
        "comparison": _comparison(run, only) if isinstance(only := own.get(1), Compared) else None,
        "details": [
            _detail(run, number, run.heading(cells[number - 1][0]), one)
            for number, one in own.items()
            if cells[number - 1][1].position in details and isinstance(one, Result) and one.kind != "distance"
        ],
    }


def _comparison(run: Run, result: Compared) -> dict[str, Any]:
    shown = Shown.of(result, run.unit)
    facts = [row for row in tables.comparison(shown, result) if row[0] != "aligned"]
    return {"facts": facts, "faces": tables.worst_faces(shown, result), "unit": symbol(shown.units)}


def _picture(inspections: list[Outcome]) -> str | None:
    """None for one feature that is the whole part, which its chart shows better."""
    if is_the_whole_part(inspections):
        return None
    from minzone.output.pictures.picture import part_picture

    with suppress(OptionError):  # nothing was measured, or the checks read the file in different ways
        return _image(part_picture(draw(inspections)), "png")
    return None


def _detail(run: Run, number: int, name: str, inspection: Result) -> dict[str, Any]:
    result = Shown.of(inspection, run.unit)
    main, *others = ((title, _image(figure)) for title, figure in _figures(inspection))
    settings = " ".join(
        _as_typed(name, value) for name, value in plain(inspection.options.settings()).items()
    )
    return {
        "number": number,
        "name": name,
        "verdict": inspection.verdict,
        "headline": wording.headline(result),
        "has_a_map": not EVALUATORS[inspection.measured_as].is_judged_by_sections,
        "main_chart": main,
        "charts": others,
        "facts": [
            *(row for row in tables.facts(result) if row[0] != "aligned"),
            ["settings", settings or "the defaults"],
        ],
        "parameters": tables.parameters(result),
        "fits": tables.fits(result),
        "sections": tables.sections(result),
        "unit": symbol(result.units),
    }


def _figures(inspection: Result) -> Iterator[tuple[str, Figure]]:
    chart, title = style_of(inspection).chart
    if chart == "polar":
        yield title + " of the worst section" * (len(inspection.sections) > 1), charts.polar_chart(inspection)
    else:
        yield title, deviation_map(inspection)
    if inspection.measurement.parameters.harmonics is not None:
        yield "Harmonics", charts.harmonics_chart(inspection)
    yield "Histogram", charts.histogram(inspection)


def _as_typed(name: str, value: object) -> str:
    values = value if isinstance(value, list) else [] if value is True else [value]
    link = "-" if name == "filter" else " "
    return f"{flag(name)} {link.join(str(one).removesuffix('.0') for one in values)}".rstrip()


def _image(figure: Figure, kind: str = "svg") -> str:
    """The figure as a data address. The same figure gives the same bytes."""
    stream, unsaid = io.BytesIO(), ["Date", "Creator", "Format", "Type"] if kind == "svg" else ["Software"]
    with matplotlib.rc_context({"svg.hashsalt": "minzone", "svg.fonttype": "none"}), any_script():
        figure.savefig(stream, format=kind, dpi=130, metadata=dict.fromkeys(unsaid))
    return f"data:image/{kind.replace('svg', 'svg+xml')};base64," + base64.b64encode(
        stream.getvalue()
    ).decode("ascii")
