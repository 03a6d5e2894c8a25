"""A thousand parts, ten of them damaged, through the command line."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import psutil
import trimesh

from benchmarks import scans
from benchmarks.measure import at_least, at_most, row, table


def write_parts(folder, count):
    folder.mkdir()
    for number in range(count):
        content = trimesh.PointCloud(scans.ball(10_000, seed=number)).export(file_type="ply")
        (folder / f"part{number}.ply").write_bytes(content[: 5000 if number % 100 == 50 else None])
    return folder


def run(parts, jobs):
    """Seconds, peak resident bytes of all its processes, and the results."""
    output = parts.with_suffix(".json")
    command = [sys.executable, "-m", "minzone", "sphericity", parts, "--tolerance", "0.05", "--json"]
    command += ["--jobs", str(jobs), "--csv", parts.with_suffix(".csv"), "--junit", parts.with_suffix(".xml")]
    environment = os.environ | {"MINZONE_JOURNAL": str(parts.with_suffix(".db"))}
    start, peak = time.perf_counter(), 0
    with output.open("wb") as stream:
        process = psutil.Popen(command, stdout=stream, stderr=subprocess.DEVNULL, env=environment)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(one.memory_info().rss for one in (process, *process.children())))
            time.sleep(0.1)
    return time.perf_counter() - start, peak, json.loads(output.read_text())["results"]


def main():
    table("1,000 parts of 10,000 points, ten of them damaged", "measure", "value", "target")
    with tempfile.TemporaryDirectory() as folder:
        many, few = write_parts(Path(folder, "many"), 1000), write_parts(Path(folder, "few"), 100)
        runs = {(parts, jobs): run(parts, jobs) for parts in (many, few) for jobs in (1, 2)}
    (serial, _, results), (parallel, _, parallel_results) = runs[many, 1], runs[many, 2]
    errors = Counter(result["verdict"] == "error" for result in results)
    row("results, errors", f"{errors[False]}, {errors[True]}", "990, 10")
    row("two jobs give the results of one", "yes" if results == parallel_results else "NO", "yes")
    row("seconds with one job", f"{serial:.1f}", "")
    row("times faster with two", at_least(serial / parallel, 1.6), "1.6")
    for jobs in (1, 2):
        row(
            f"peak memory / that of 100 parts, {jobs} job(s)",
            at_most(runs[many, jobs][1] / runs[few, jobs][1], 1.2),
            "1.2",
        )
