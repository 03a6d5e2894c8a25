"""The examples of the README and the manual run, and print what they show."""

import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest

from minzone.cli import main
from minzone.model.options import OPTIONS, flag
from tests.processes import status_of

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
CLOSE_THE_WINDOW = """
from open3d.visualization import gui
import minzone_open3d.window

def open_briefly(session):
    gui.Application.instance.initialize()
    window = minzone_open3d.window.Window(session)
    gui.Application.instance.post_to_main_thread(window.native, window.native.close)
    gui.Application.instance.run()

minzone_open3d.window.run = open_briefly
"""


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def links(page):
    return re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))


def examples(language):
    return [
        pytest.param(page, block, id=f"{page.stem}-{n}")
        for page in PAGES
        for n, block in enumerate(blocks(page, language))
    ]


@pytest.fixture
def desk(page, samples, tmp_path, monkeypatch):
    """A folder with the samples, and the files that the page says to save."""
    shutil.copytree(samples, tmp_path / "sample_meshes")
    for block in (*blocks(page, "toml"), *blocks(page, "text")):
        if name := re.match(r"# (\S+\.\w+)\n", block):
            (tmp_path / name[1]).write_text(block, encoding="utf-8")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("page", "code"), examples("python"))
@pytest.mark.long
def test_python_examples(desk, code, request):
    if "open3d" not in code:
        exec(code, {})
        return
    request.getfixturevalue("o3d")
    xvfb = request.getfixturevalue("program")("xvfb-run")
    assert status_of([xvfb, "-a", sys.executable, "-c", CLOSE_THE_WINDOW + code], seconds=300) == 0


@pytest.mark.parametrize(("page", "session"), examples("console"))
@pytest.mark.long
def test_console_examples(desk, session, capsys):
    assert session.startswith("$ "), "or else there is no command to run"
    for command, _, shown in (
        entry.partition("\n") for entry in re.split(r"^\$ ", session, flags=re.MULTILINE)[1:]
    ):
        status = main(shlex.split(command)[1:])
        printed = capsys.readouterr().out
        if shown.endswith("...\n"):
            printed = printed[: len(shown) - 4] + "...\n"
        assert printed.replace("\\", "/") == shown if shown else status == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    assert links(PAGES[0]), "the README has some, if the pattern finds any"
    for path, anchor in links(page):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_every_flag_is_in_the_manual():
    manual = (ROOT / "docs/command-line.md").read_text(encoding="utf-8")
    assert [
        name for name, option in OPTIONS.items() if option.has_flag and f"`{flag(name)}" not in manual
    ] == []
