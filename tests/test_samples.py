import re
import runpy

import pytest

import minzone
from minzone.cli import main


@pytest.mark.long
def test_the_script_makes_the_shipped_samples(samples, tmp_path):
    runpy.run_path(samples / "make_samples.py")["main"](tmp_path)
    made = sorted(tmp_path.rglob("*.*"))
    assert len(made) == 10
    for path in made:
        assert minzone.read(path).points == pytest.approx(
            minzone.read(samples / path.relative_to(tmp_path)).points, abs=1e-5
        )


def test_the_samples_have_the_form_that_they_were_built_with(samples):
    ball = minzone.sphericity(samples / "ball.ply")
    on_fixture = minzone.sphericity(samples / "ball_on_fixture.ply", near=(0, 0, 35))
    assert (ball.diameter, ball.form) == pytest.approx((25.4, 0.012), abs=5 * 0.0002)
    assert (on_fixture.diameter, on_fixture.form) == pytest.approx((20, 0.030), abs=5 * 0.001)


@pytest.mark.long
def test_their_readme_says_what_the_command_prints(samples, capsys):
    rows = re.findall(
        r"^\| `(\S+)` .* `(.+)` \| ([\d.]+) \|$", (samples / "README.md").read_text("utf-8"), re.MULTILINE
    )
    assert len(rows) == 6
    for name, command, form in rows:
        main([*command.split(), str(samples / name)])
        assert capsys.readouterr().out.split()[1] == form
