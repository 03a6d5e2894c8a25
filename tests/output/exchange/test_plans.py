"""Whatever a written plan holds reads back the same."""

import tomllib

import pytest

import minzone
from minzone.hosting import Session
from tests.shapes import lobed_ring

AWKWARD = {
    "quotes": 'the "big" one\'s \'\'\'end"""',
    "backslashes": "C:\\new\\u0041\\",
    "newlines": "one\ntwo\r\n[[check]]\t# three",
    "controls": "a\x7fb\x01c\x1bd",
    "beyond the BMP": "Ø 20 \U0001f529 \U00020bb7",
}


@pytest.mark.parametrize("text", AWKWARD.values(), ids=AWKWARD)
def test_names_and_fields(tmp_path, text):
    from minzone.output.exchange.plans import write_checks

    checks, defaults = [{"name": text, "characteristic": "roundness"}], {"fields": {text: text}}
    write_checks(str(path := tmp_path / "plan.toml"), checks, defaults, scan=None)
    assert tomllib.loads(path.read_text("utf-8")) == {"format": 1, "defaults": defaults, "check": checks}
    assert minzone.load_plan(path).names == [text]


def test_the_viewer_saves_them_too(tmp_path):
    fields = {f"{name}: {text}.": text + "." for name, text in AWKWARD.items()}
    session = Session.start(lobed_ring(), characteristic="roundness", fields=fields)
    session.save(str(path := tmp_path / "plan.toml"))
    assert tomllib.loads(path.read_text("utf-8"))["defaults"]["fields"] == fields
