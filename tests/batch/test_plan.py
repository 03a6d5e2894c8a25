import pytest

import minzone
from minzone.evaluation.checks import part
from tests.shapes import lobed_ring

CHECK = 'format = 1\n[[check]]\nname = "bore"\ncharacteristic = "roundness"\n'


def test_each_check_runs_on_each_part_in_order(plan, parts):
    results = minzone.load_plan(plan).run(parts)
    forms = [result for result in results if result["check"] == "form"]
    assert [result["check"] for result in results] == ["form", "size"] * 10
    assert [result["source"] for result in forms] == [str(parts / f"ring{n}.xyz") for n in range(1, 11)]
    assert [result["verdict"] for result in forms] == ["pass", "pass", "error", "pass"] + ["fail"] * 6
    assert forms[1]["form"] == pytest.approx(0.02)
    assert results[3]["diameter"] == pytest.approx(20.018)
    assert "ring3.xyz: line 2" in forms[2]["error"]


def test_a_part_is_read_once(plan, parts, monkeypatch):
    reads, load = [], part.load
    monkeypatch.setattr(part, "load", lambda source, options: reads.append(source) or load(source, options))
    plan.write_text(
        plan.read_text()
        .replace('[defaults]\nunits = "mm"', "")
        .replace('name = "form"', 'name = "form"\nunits = "mm"')
    )
    assert [result["units"] for result in minzone.load_plan(plan).run(parts / "ring1.xyz")] == ["mm", None]
    assert len(reads) == 1


def test_a_plan_inspects_an_object_in_memory(plan):
    found = minzone.load_plan(plan).inspect(lobed_ring())
    assert {name: [one.verdict for one in each] for name, each in found.items()} == {
        "form": ["pass"],
        "size": ["pass"],
    }
    assert found["size"][0].check == "size"


@pytest.mark.long
def test_a_missing_feature_is_never_a_pass(tmp_path, samples):
    (path := tmp_path / "plan.toml").write_text(CHECK + "near = [15, 15, 0]\ntolerance = 1\n")
    (result,) = minzone.load_plan(path).run(samples / "ball_on_fixture.ply")
    assert (result["verdict"], result["form"]) == ("error", None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CHECK + "tolerence = 1", "check 'bore': unknown key 'tolerence'; did you mean 'tolerance'"),
        (CHECK + "tolerance = -1", "check 'bore': --tolerance must be positive"),
        (CHECK + "diameter = [2, 1]", "check 'bore': --diameter takes the least first"),
        (CHECK + 'annotate = "x.stl"', "check 'bore': x.stl: an annotated file's name"),
        (CHECK + "probe_radius = 1\nprobe-radius = 2", "probe_radius is given twice"),
        (CHECK.replace("roundness", "sphericity") + "sections = 3", "--sections applies only to roundness"),
        (CHECK.replace("roundness", "squareness"), "characteristic must be"),
        (CHECK.replace('name = "bore"', ""), "check 1: it needs a name"),
        (CHECK + CHECK.removeprefix("format = 1"), "two checks are named 'bore'"),
        (CHECK.replace("[[check]]", "[[checks]]"), "unknown key 'checks'; did you mean 'check'"),
        (CHECK + "[defaults]\nunit = 'mm'", r"\[defaults\]: unknown key 'unit'; did you mean 'units'"),
        (CHECK.replace("format = 1", "format = 2"), "has format 2"),
        (CHECK.replace("format = 1", ""), "does not say its format"),
        ("format = 1", "no checks"),
        ("format = = 1", "not valid TOML.*line 1"),
    ],
)
def test_a_faulty_plan_is_refused(tmp_path, text, message):
    (path := tmp_path / "plan.toml").write_text(text)
    with pytest.raises(minzone.OptionError, match=f"plan.toml: .*{message}"):
        minzone.load_plan(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_plan_as_windows_saves_it(tmp_path, encoding):
    (path := tmp_path / "plan.toml").write_text(
        CHECK.replace("bore", "Ø 20"), encoding=encoding, newline="\r\n"
    )
    assert minzone.load_plan(path).names == ["Ø 20"]


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8-sig"])
def test_a_plan_in_a_code_page(tmp_path, encoding):
    (tmp_path / "plan.toml").write_text(
        CHECK.replace("bore", "Ø20 – bore") + 'tolerance = "20µm"\n', encoding
    )
    assert minzone.load_plan(tmp_path / "plan.toml").names == ["Ø20 – bore"]


def test_a_code_page_that_cannot_be_told(tmp_path):
    (tmp_path / "plan.toml").write_text(CHECK.replace("bore", "вал"), "cp1251")
    with pytest.raises(minzone.OptionError, match=r"line 3 .* save the plan as UTF-8"):
        minzone.load_plan(tmp_path / "plan.toml")
