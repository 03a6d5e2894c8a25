"""The report: one HTML page that loads nothing from outside, and prints."""

import base64
import io
from collections.abc import Iterable, Iterator, Mapping
from importlib.resources import files
from typing import Any

import matplotlib
from jinja2 import Environment, StrictUndefined
from matplotlib.figure import Figure

from minzone import __version__
from minzone.inspection import Inspection
from minzone.inspection.records import Record
from minzone.options import flag
from minzone.report import charts, tables, wording
from minzone.report.maps import deviation_map

_KEYS_OF_A_TREND = ("characteristic", "units", "form", "tolerance", "verdict")


def page(results: Iterable[Record], inspections: Mapping[int, Inspection], is_embedded: bool = False) -> str:
    """Every result gets a line. Those whose position is in `inspections` also get a sheet with charts."""
    rows, sheets, verdicts = [], [], []
    parts: dict[str | None, int] = {}
    series: dict[tuple[str, bool], list[tuple[int, Record]]] = {}
    for position, result in enumerate(results):
        verdicts.append(result["verdict"])
        rows.append(_row(position, result) | {"has_sheet": position in inspections})
        part = parts.setdefault(result["source"], len(parts) + 1)
        if not result.get("error"):
            name = result["check"] or result["characteristic"]
            series.setdefault((name, bool(result["units"])), []).append(
                (part, {k: result[k] for k in _KEYS_OF_A_TREND})
            )
        if position in inspections:
            sheets.append(_sheet(position, result, inspections[position]))
    trends = [(name, _image(charts.trend_chart(one))) for (name, _), one in series.items() if len(parts) > 1]
    template = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.from_string(template).render(
        verdict=wording.overall(verdicts),
        tally=tables.tally(verdicts),
        headings=tables.SUMMARY_HEADINGS,
        rows=rows,
        trends=trends,
        sheets=sheets,
        version=__version__,
        is_embedded=is_embedded,
    )


def _row(position: int, result: Record) -> dict[str, Any]:
    notes = [result["error"]] if result.get("error") else [*wording.applied(result), *result["warnings"]]
    cells = tables.summary_row(result)
    return {
        "number": position + 1,
        "verdict": result["verdict"],
        "cells": cells,
        "notes": notes,
        "sha256": result["sha256"],
    }


def _sheet(position: int, result: Record, inspection: Inspection) -> dict[str, Any]:
    settings = " ".join(_as_typed(name, value) for name, value in result["settings"].items())
    main, *others = ((title, _image(figure)) for title, figure in _figures(inspection))
    return {
        "number": position + 1,
        "result": result,
        "headline": wording.headline(result),
        "has_a_map": not inspection._shape.is_judged_by_sections,
        "main_chart": main,
        "charts": others,
        "facts": tables.facts(result),
        "parameters": tables.parameters(result),
        "fits": tables.fits(result),
        "sections": tables.sections(result),
        "unit": wording.unit_symbol(result["units"]),
        "settings": settings or "the defaults",
    }


def _figures(inspection: Inspection) -> Iterator[tuple[str, Figure]]:
    chart, title = inspection._shape.chart
    if chart == "polar":
        yield title + " of the worst section" * (len(inspection.sections) > 1), charts.polar_chart(inspection)
    else:
        yield title, deviation_map(inspection)
    if inspection.harmonics is not None:
        yield "Harmonics", charts.harmonics_chart(inspection)
    yield "Histogram", charts.histogram(inspection)


def _as_typed(name: str, value: object) -> str:
    values = value if isinstance(value, list) else [] if value is True else [value]
    return " ".join([flag(name), *(str(one).removesuffix(".0") for one in values)])


def _image(figure: Figure) -> str:
    """The figure as a data address. The same figure gives the same bytes."""
    stream = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "minzone", "svg.fonttype": "path"}):
        figure.savefig(
            stream, format="svg", dpi=130, metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"])
        )
    return "data:image/svg+xml;base64," + base64.b64encode(stream.getvalue()).decode("ascii")
