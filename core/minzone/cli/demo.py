"""`minzone demo`: the main job on the sample parts."""

from dataclasses import replace
from pathlib import Path

from minzone.api import compare, roundness, sphericity
from minzone.batch.planning import make_plan
from minzone.errors import WriteError
from minzone.output.outcomes import Inspected, listed
from minzone.output.saving import save
from minzone.output.text import console


def samples() -> Path:
    """Inside the installed package, or in the checkout for an editable install."""
    package = Path(__file__).parents[1]
    return next(
        folder
        for folder in (package / "sample_meshes", package.parents[1] / "sample_meshes")
        if folder.is_dir()
    )


def demo(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise WriteError(f"{folder}: cannot make this folder: {error.strerror}") from None
    parts = samples()
    ball = sphericity(parts / "ball.ply", tolerance="20um")
    others = [
        roundness(parts / "lobed_bore.stl", units="mm", tolerance="15um"),
        roundness(parts / "bore_trace.csv", tolerance="10um", filter=50, internal=True),
        sphericity(parts / "ball_on_fixture.ply", near=(0, 0, 35), tolerance="40um"),
    ]
    print(ball)
    print("\nAll the samples, of which the lobed bore is made to fail:\n")
    print(_summary([ball, *others]))
    save([ball, *others], folder / "report.html")
    save(ball, folder / "ball.png", magnify="auto")
    save(ball, folder / "ball-annotated.ply")
    _against_a_nominal(parts, folder)
    written = (
        "compare.png, bracket.toml, bracket.png, bracket.html, report.html, ball.png and ball-annotated.ply"
    )
    print("\n" + console.wrapped("", f"Wrote {written} to {folder}") + f"\nThe samples are in {parts}")


def _against_a_nominal(parts: Path, folder: Path) -> None:
    print("\nA scan of the bracket against its nominal; one bore is made to be out of place:\n", flush=True)
    moved = parts / "bracket_scans" / "moved.ply"
    print(compare(parts / "bracket.stl", moved, units="mm", tolerance=0.1, annotate=folder / "compare.png"))
    print("\nA plan from the bracket's nominal, on three scans; two are made to fail:\n", flush=True)
    plan = make_plan(parts / "bracket.stl", folder / "bracket.toml", units="mm", tolerance="20um")
    scans = sorted((parts / "bracket_scans").iterdir())
    inspections = [plan.inspect(scan) for scan in scans]
    print(_summary(inspections))
    save(inspections, folder / "bracket.html")


def _summary(inspections: Inspected) -> str:
    """With the samples' names, but not their folder."""
    return console.summarise(
        replace(one, source=replace(one.source, name=Path(one.source.name or "").name))
        for one in listed(inspections)
    )
