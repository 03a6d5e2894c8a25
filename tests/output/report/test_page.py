import hashlib
import os
import re
import subprocess

import lxml.html
import numpy as np
import pytest

import minzone
from minzone import plots
from tests import scenes
from tests.shapes import lobed_ring, noisy_ball

PARTS = {
    "ball": (minzone.sphericity, noisy_ball(3000), ["Deviation map", "Histogram"]),
    "cap": (minzone.sphericity, noisy_ball(3000, share=0.1), ["Deviation map", "Histogram"]),
    "bore": (
        minzone.roundness,
        scenes.wall(np.random.default_rng(0), 3000, lambda angle, _: 5 + 0.01 * np.cos(3 * angle), 9),
        ["Profile of the worst section", "Harmonics", "Histogram"],
    ),
    "arc": (minzone.roundness, lobed_ring(share=0.3), ["Profile", "Histogram"]),
}


@pytest.fixture
def chromium(program, tmp_path):
    flags = ["--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    return lambda *more: (
        subprocess.run(
            [program("chromium"), *flags, *more], capture_output=True, check=True, timeout=90
        ).stdout
    )


@pytest.mark.parametrize("name", PARTS)
@pytest.mark.long
def test_in_a_browser_and_on_paper(chromium, program, tmp_path, name):
    inspect, points, charts = PARTS[name]
    np.savetxt(
        source := tmp_path / "<b>&{{1+1}}.xyz".replace("<b>", "b" if os.name == "nt" else "<img src=x>"),
        points,
    )
    inspect(source, units="mm", tolerance="1um", filter=15, report=(report := tmp_path / "report.html"))
    page = lxml.html.fromstring(chromium("--dump-dom", report.as_uri()).decode())
    assert [image.get("alt") for image in page.iter("img")] == charts
    assert all(link.startswith(("data:", "#")) for *_, link, _ in page.iterlinks())
    assert not re.search("https?:|<script", report.read_text(encoding="utf-8"))
    assert page.body.text_content().split()[0] == "FAIL"
    for text in (
        source.name,
        hashlib.sha256(source.read_bytes()).hexdigest(),
        "--filter 15",
        minzone.__version__,
    ):
        assert text in page.text_content()
    chromium(f"--print-to-pdf={tmp_path / 'report.pdf'}", report.as_uri())
    printed = subprocess.run(
        [program("pdftotext"), tmp_path / "report.pdf", "-"], capture_output=True
    ).stdout.decode()
    assert printed.count("\f") == 1
    assert "minimum circumscribed" in printed


@pytest.mark.long
def test_several_features_get_a_summary_on_top(tmp_path):
    minzone.sphericity(scenes.two_balls(5000), all=True, tolerance=0.03, report=tmp_path / "report.html")
    page = lxml.html.parse(tmp_path / "report.html").getroot()
    assert page.findtext(".//h1") == "2 checks: 1 pass, 1 fail"
    assert page.xpath("//table[@class='judged']//td[8]/text()") == ["fail", "pass"]
    assert next(page.iter("img")).get("alt") == "The part, with its features numbered"
    assert len(page.findall(".//section")) == 3


def test_a_dense_profile_is_thinned_but_its_extremes_are_drawn():
    points = lobed_ring(100_000, amplitude=0.001) + np.random.default_rng(0).normal(0, 1e-4, (100_000, 2))
    points[12_345] *= 1.001
    found = minzone.roundness(points, units="mm")
    drawn = plots.polar_chart(found).axes[0].lines[0].get_ydata()
    assert len(drawn) < 3000
    assert (drawn.min(), drawn.max()) == pytest.approx((-500 * found.form, 500 * found.form))


def test_figures_show_the_inspection(samples):
    ring, ball = minzone.roundness(samples / "bore_trace.csv"), minzone.sphericity(samples / "ball.ply")
    heights = [bar.get_height() for bar in plots.harmonics_chart(ring).axes[0].patches]
    assert heights[:4] == pytest.approx([1.5, 0, 0, 2.5], abs=0.03)
    assert sum(bar.get_height() for bar in plots.histogram(ball).axes[0].patches) == ball.points_used
    assert sum(len(line.get_xdata()) for axes in plots.deviation_map(ball).axes for line in axes.lines) == 5
    with pytest.raises(minzone.OptionError, match="for sphericity there is deviation_map"):
        plots.polar_chart(ball)


def test_a_notebook_gets_the_sheet_without_a_page_around_it():
    shown = minzone.roundness(lobed_ring(), tolerance=1)._repr_html_()
    assert "roundness 0.0200" in shown
    assert "<html" not in shown
