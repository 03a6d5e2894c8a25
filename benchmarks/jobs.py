"""The whole job, as a user waits for it. The unit is one `np.linalg.norm(P - c, axis=1)`."""

import compileall
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import minzone
from benchmarks import scans
from benchmarks.measure import at_most, best_times, peak_bytes, row, table
from minzone.output.exchange.ply import write_part
from tests import scenes

MILLION = 1_000_000
SAMPLES = Path(__file__).parents[1] / "sample_meshes"
JOBS = {  # the points, the job, and its targets in units and in times the input's memory
    "sphericity, with all four fits": (scans.ball, minzone.sphericity, 3, 2),
    "roundness of a wall": (scans.bore, minzone.roundness, 15, 3),
    "cylindricity of a wall": (scans.bore, minzone.cylindricity, 15, 3),
    "`--all` on two balls over a table": (scenes.two_balls, partial(minzone.sphericity, all=True), 40, None),
    "`--all` on their two stems": (scenes.two_balls, partial(minzone.roundness, all=True), 40, None),
}


def in_python():
    table(
        "Inspecting 1,000,000 points",
        "job",
        "units",
        "memory over the input's",
        "10,000,000 points, times as long",
    )
    for name, (make, inspect, units, memory) in JOBS.items():
        points, more = make(MILLION), make(10 * MILLION)
        norm = partial(lambda points: np.linalg.norm(points - scans.CENTER, axis=1), points)
        taken, unit = best_times(partial(inspect, points), norm, repeats=5)
        (longer,) = best_times(partial(inspect, more), repeats=2)
        peak = peak_bytes(partial(inspect, points)) / points.nbytes
        row(name, at_most(taken / unit, units), at_most(peak, memory or np.inf), at_most(longer / taken, 12))
    points = scans.ball(10_000)
    whole, fit = best_times(
        partial(minzone.sphericity, points), partial(minzone.fit_sphere, points), repeats=30
    )
    table("Inspecting 10,000 points", "job", "over its minimum-zone fit")
    row("sphericity", at_most(whole / fit, 6))


def on_the_command_line():
    table("The command", "job", 'over `python -c "import numpy"`')
    compileall.compile_dir(Path(minzone.__file__).parent, quiet=1)  # as installing does
    run = partial(subprocess.run, check=True, stdout=subprocess.DEVNULL)
    with tempfile.TemporaryDirectory() as folder:
        with (ball := Path(folder, "ball.ply")).open("wb") as stream:
            write_part(minzone.Part(scans.ball(MILLION)), stream)
        commands = {
            "a small trace": (["roundness", SAMPLES / "bore_trace.csv"], 3),
            "a ball of 1,000,000 points": (["sphericity", ball], 4),
            "the sample ball, with `--report`": (
                ["sphericity", SAMPLES / "ball.ply", "--report", Path(folder, "out.html")],
                10,
            ),
        }
        jobs = [partial(run, [sys.executable, "-m", "minzone", *words]) for words, _ in commands.values()]
        numpy, *times = best_times(partial(run, [sys.executable, "-c", "import numpy"]), *jobs)
    for (name, (_, target)), taken in zip(commands.items(), times, strict=True):
        row(name, at_most(taken / numpy, target))


def main():
    in_python()
    on_the_command_line()
