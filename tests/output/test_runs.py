"""Many results: the grid, the trends, and the numbers as people are shown them."""

import csv
import json
import re
from dataclasses import replace

import lxml.html
import numpy as np
import pytest

import minzone
from minzone.cli import main
from minzone.model.notices import Notice
from minzone.model.verdicts import Range
from minzone.output.report.capability import capability
from minzone.output.saving import write_report
from minzone.output.text import console
from tests import scenes
from tests.marks import long_after
from tests.shapes import lobed_ring, noisy_ball

PLAN = """format = 1
[fields]
"Part number" = "<b>A-113</b>"
date = 2026-03-04
[defaults]
characteristic = "circularity"
units = "mm"
tolerance = "30um"
[[check]]
name = "left <i>"
box = [-12, -12, -1, 12, 12, 1]
diameter = "20 +0.05/-0.01"
[[check]]
name = "right"
box = [18, -12, -1, 42, 12, 1]
"""


@pytest.fixture
def plates(tmp_path, monkeypatch):
    """Twenty with two rings. The 4th is out of round, the 9th too large, and the 13th unreadable."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plan.toml").write_text(PLAN)
    (tmp_path / "scans").mkdir()
    rng = np.random.default_rng(0)
    for number in range(1, 21):
        left = lobed_ring(amplitude=rng.uniform(0.004, 0.008)) * (
            1.004 if number == 9 else rng.uniform(1, 1.001)
        )
        right = lobed_ring(amplitude=0.04 if number == 4 else rng.uniform(0.004, 0.008))
        right[:, 0] += 30
        np.savetxt(f"scans/a-plate-with-a-long-name-{number}.xyz", np.vstack([left, right]))
    (tmp_path / "scans/a-plate-with-a-long-name-13.xyz").write_text("")
    return ["check", "plan.toml", "scans"]


def test_the_console_opens_with_each_part_and_then_says_why(plates, capsys):
    assert main(plates) == 2
    head, grid, faults, *_ = capsys.readouterr().out.split("\n\n")
    assert head.startswith("ERROR  20 parts: 17 pass, 2 fail, 1 error")
    rows = [line.split() for line in grid.splitlines()[1:]]
    assert {n: row[2:] for n, row in enumerate(rows, 1) if row[0] != "PASS"} == {
        4: ["ok", "FORM"],
        9: ["SIZE", "ok"],
        13: ["ERROR", "ERROR"],
    }
    said = " ".join(faults.split())
    assert "right: roundness 0.0800 mm (80.0 µm), tolerance 0.03 mm" in said
    assert "left <i>: diameter 20.0800 mm, limits 19.99 to 20.05 mm" in said
    assert said.count("name-13.xyz") == 1


@pytest.mark.long
def test_the_report_opens_with_what_failed_and_then_the_trends(plates):
    main([*plates, "--report", "out.html", "--csv", "out.csv", "--field", "serial={stem}", "--field=by=A&B"])
    page = lxml.html.parse("out.html").getroot()
    rows = page.findall(".//table[@class='grid']/tbody/tr")
    assert [[cell.text_content() for cell in row.findall("td[@class]")] for row in rows[:4]] == [
        ["form 0.0800"],
        ["Ø 20.0800"],
        ["error", "error"],
        [],
    ]
    assert [image.get("alt") for image in page.iter("img")][:2] == ["Trend: left <i>", "Trend: right"]
    assert not page.xpath("//b | //i | //script")
    assert [one.text for one in page.xpath("//section[@id='part-9']//dd")] == [
        "<b>A-113</b>",
        "2026-03-04",
        "a-plate-with-a-long-name-9",
        "A&B",
    ]
    size = page.xpath("//section[@id='part-9']//tr[@class='fail']/td/text()")
    assert size == ["diameter", "20.0000", "20.0800", "+0.0800", "19.99 to 20.05", "fail"]
    with open("out.csv", encoding="utf-8-sig") as stream:  # noqa: PTH123
        table = list(csv.DictReader(stream))
    assert [(row["verdict"], row["part_verdict"], row["feature"]) for row in table[6:8]] == [
        ("pass", "fail", "1"),
        ("fail", "fail", "1"),
    ]
    forms = np.array([float(row["form"]) for row in table[::2] if row["form"]])
    ppk = page.xpath("//table[contains(@class, 'capability')]/tr[1]/td[8]/text()")
    assert ppk == [f"{(0.03 - forms.mean()) / 3 / forms.std(ddof=1):.2f}"]


def test_published_capability(reference):
    studies = json.loads((reference / "capability/studies.json").read_text())
    assert len(studies) == 107
    for study in studies:
        found, published = capability(study["values"], study["lower"], study["upper"]), study["published"]
        # Five of the published standard deviations are themselves off in their fifth digit.
        assert (found.cpk, found.ppk) == pytest.approx((published["Cpk"], published["Ppk"]), rel=2e-5)


def many(parts, checks):
    """Outcomes of which a few fail, each with a warning that has a number of its own."""
    model = minzone.roundness(lobed_ring(), units="mm", tolerance=0.03, diameter="20±0.1")._outcome.light()
    rng = np.random.default_rng(0)
    for part in range(parts):
        source = replace(model.source, name=f"{'folder/' * 9}{part % 2}/{'long ' * 12}{part}.ply")
        for check in range(checks):
            form = rng.uniform(0.01, 0.0301)
            judged = replace(model.main, value=form, value_range=Range(form, form))
            zone = replace(model.measurement.zone, inner_radius=10 - form / 2, outer_radius=10 + form / 2)
            yield replace(
                model,
                source=source,
                check=f"counterbore {check}",
                main=judged,
                measurement=replace(model.measurement, form=judged, zone=zone, form_at_most=form),
                notices=(Notice("noise", {"span": form}, {"advice": "filter", "what": "form"}),),
            )


@pytest.mark.parametrize("width", [80, 132])
@pytest.mark.parametrize(("parts", "checks"), long_after(4, [(1, 1), (1, 9), (30, 1), (30, 3), (30, 40)]))
def test_the_console_keeps_to_its_width_and_warns_once(monkeypatch, width, parts, checks):
    monkeypatch.setenv("COLUMNS", str(width))
    results = list(many(parts, checks))
    assert len({one.form for one in results}) == parts * checks
    text = console.summarise(results) if len(results) > 1 else console.describe(results[0])
    assert max(map(len, text.splitlines())) <= width
    assert text.count("warning:") == 1


@pytest.mark.long
def test_a_thousand_parts_make_a_small_report(tmp_path):
    write_report(tmp_path / "out.html", many(1000, 6), lambda wanted: {}, None)
    assert (tmp_path / "out.html").stat().st_size < 2e6
    assert len(lxml.html.parse(tmp_path / "out.html").xpath("//h2[@id='all']/following::tbody/tr")) == 1000


def test_a_scan_in_metres_is_shown_in_one_unit_and_kept_in_its_own():
    found = minzone.sphericity(noisy_ball(3000) / 1000, units="m", probe_radius=0.001, external=True)
    text = " ".join(str(found).split())
    assert (found.units, found.diameter) == ("m", pytest.approx(0.018, abs=1e-4))
    assert "probe radius 1 mm" in text
    assert re.search(r"span about 0\.\d+ mm", text)
    assert re.search(r"span about 0\.0000\d+ m,", found.warnings[-1])
    assert not re.search(r"\d m\b|\de-", text)
    assert "tolerance 254 µm" in repr(
        minzone.roundness(lobed_ring(), units="in", tolerance=0.01, report_units="um")
    )


def test_no_more_digits_than_an_instrument_has():
    text = str(minzone.roundness(lobed_ring(amplitude=1e-9) * 0.33781994215, units="mm"))
    assert "diameter  6.75640 mm" in text
    assert "ovality" not in text


@pytest.mark.parametrize(
    ("options", "headline"),
    [
        ({"diameter": (19.9, 20.1)}, "PASS  diameter 20.0000, limits 19.9 to 20.1"),
        (
            {"diameter": (19.9, 19.99999), "tolerance": 0.03},
            "FAIL  diameter 20.00000, limits 19.9 to 19.99999",
        ),
        ({"diameter": (19.9, 20.1), "tolerance": 0.01}, "FAIL  roundness 0.0200, tolerance 0.01"),
    ],
)
def test_a_headline_names_what_was_judged(options, headline):
    assert str(minzone.roundness(lobed_ring(36), **options)).splitlines()[0] == headline


@pytest.mark.parametrize(("tolerance", "warns"), [(20, True), (3, True), (0.1, False)])
def test_a_tolerance_far_too_large(tolerance, warns):
    assert (
        any("far too large" in one for one in minzone.roundness(lobed_ring(), tolerance=tolerance).warnings)
        == warns
    )


def test_a_list_shows_as_a_table_and_its_drawing_has_labels():
    import minzone_trimesh

    found = minzone.sphericity(points := scenes.two_balls(5000), all=True, tolerance=0.03)
    table = lxml.html.fromstring(found._repr_html_())
    assert table.xpath("//table[@class='judged']//td[8]/text()") == ["fail", "pass"]
    assert str(found).startswith("FAIL  2 checks: 1 pass, 1 fail")
    scene = minzone_trimesh.annotate(points, found)
    assert [one["text"][:7] for one in scene.metadata["labels"]] == ["1: FAIL", "2: PASS"]
    assert np.array([one["place"] for one in scene.metadata["labels"]]) == pytest.approx(
        np.array([one.center for one in found]), abs=1
    )
    assert len(scene.geometry["labels"].entities) > 40
