import json
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import distributed
import numpy as np
import pytest

import minzone
from minzone.batch import jobs, run
from minzone.cli import main
from tests.shapes import noisy_ball

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals")

ODD_READERS = """
import os, pathlib, time

def fatal(path):
    os._exit(9)

def slow(path):
    path.with_suffix(".pid").write_text(str(os.getpid()))
    path.with_suffix(".started").touch()
    while not path.with_suffix(".go").exists():
        time.sleep(0.02)
    import minzone
    return minzone.read(path.with_name("ring1.xyz"))
"""


@pytest.fixture
def odd_readers(tmp_path, monkeypatch):
    """Child processes die on a .fatal file, and wait on a .slow one until a .go file stands beside it."""
    (info := tmp_path / "site" / "odd-1.dist-info").mkdir(parents=True)
    (info.parent / "odd.py").write_text(ODD_READERS)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: odd\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[minzone.readers]\nfatal = odd:fatal\nslow = odd:slow\n")
    monkeypatch.setenv("PYTHONPATH", str(info.parent), prepend=os.pathsep)
    monkeypatch.setattr(sys, "path", [str(info.parent), *sys.path])


def wait_for(path):
    deadline = time.monotonic() + 180
    while not path.exists():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.long
def test_serial_threads_and_processes_give_identical_results(plan, parts):
    loaded = minzone.load_plan(plan)
    with ThreadPoolExecutor(3) as threads:
        assert (
            (serial := loaded.run(parts)) == loaded.run(parts, jobs=2) == loaded.run(parts, executor=threads)
        )
    assert [one["verdict"] for one in serial[::2]] == ["pass", "pass", "error", "pass"] + ["fail"] * 6


@pytest.mark.parametrize("is_own_pool", [True, False])
@pytest.mark.long
def test_a_worker_that_dies_costs_only_its_part(plan, parts, odd_readers, is_own_pool):
    (parts / "ring5.fatal").write_text("x")
    files, loaded = (
        [parts / "ring1.xyz", parts / "ring5.fatal", parts / "ring[24-9].xyz"],
        minzone.load_plan(plan),
    )
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        results = loaded.run(files, **({"jobs": 2} if is_own_pool else {"executor": pool}))
    assert ["the worker died" in result["error"] for result in results[2:4]] == [True, True]
    assert results[:2] + results[4:] == loaded.run(files[::2])
    assert [one["verdict"] for one in results[::2]] == ["pass", "error", "pass", "pass"] + ["fail"] * 5


@pytest.mark.long
def test_a_dask_cluster_that_loses_a_worker(plan, parts, odd_readers, capsys, monkeypatch):
    (slow := parts / "a.slow").write_text("x")
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        pids = client.run(os.getpid)

        def end_the_busy_worker():
            wait_for(slow.with_suffix(".started"))
            os.kill(int(slow.with_suffix(".pid").read_text()), signal.SIGTERM)
            slow.with_suffix(".go").touch()

        monkeypatch.chdir(parts)  # the workers stay where they were
        (killer := threading.Thread(target=end_the_busy_worker)).start()
        status = main(["check", str(plan), "a.slow", ".", "--json", "--scheduler", cluster.scheduler_address])
        killer.join()
        assert set(client.run(os.getpid).values()) != set(pids.values())
    results = json.loads(capsys.readouterr().out)["results"]
    assert (status, [result["verdict"] for result in results[:2]]) == (2, ["pass", "pass"])
    assert results[2:] == minzone.load_plan(plan).run(".")


@posix_only
@pytest.mark.parametrize(("stop", "more"), [("SIGKILL", []), ("SIGKILL", ["--jobs", "2"]), ("SIGINT", [])])
@pytest.mark.long
def test_a_run_that_is_stopped_and_resumed_ends_the_same(plan, parts, odd_readers, tmp_path, stop, more):
    (slow := parts / "a.slow").write_text("x")
    files = [parts / "ring[1-6].xyz", slow, parts / "ring[7-9].xyz"]
    command = [
        sys.executable,
        "-m",
        "minzone",
        "check",
        plan,
        *files,
        "--json",
        "--csv",
        tmp_path / "out.csv",
        *more,
    ]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as first:
        try:
            wait_for(slow.with_suffix(".started"))
            first.send_signal(getattr(signal, stop))
            out, err = first.communicate(timeout=120)  # returns only when the workers have gone too
        finally:
            slow.with_suffix(".go").touch()
    if stop == "SIGINT":
        assert (first.returncode, b"interrupted after 6 of 10 parts" in err) == (2, True)
        assert ["interrupted" in result.get("error", "") for result in json.loads(out)["results"]] == [
            False
        ] * 12 + [True] * 8
    resumed = (
        subprocess.run([*command, "--resume"], capture_output=True).stdout,
        (tmp_path / "out.csv").read_bytes(),
    )
    assert resumed == (
        subprocess.run(command, capture_output=True).stdout,
        (tmp_path / "out.csv").read_bytes(),
    )
    verdicts = [one["verdict"] for one in json.loads(resumed[0])["results"]]
    assert verdicts[::2] == ["pass", "pass", "error", "pass", "fail", "fail", "pass", "fail", "fail", "fail"]
    assert len(verdicts) == 20


def test_resume_skips_only_what_is_unchanged(plan, parts, monkeypatch):
    before = minzone.load_plan(plan).run(parts)
    measured = []
    monkeypatch.setattr(
        run, "light_outcomes", lambda job: measured.append(job.name[-9:]) or jobs.light_outcomes(job)
    )
    assert minzone.load_plan(plan).run(parts, resume=True) == before
    assert measured == ["ring3.xyz"]  # an error is always tried again
    (parts / "ring2.xyz").write_bytes((parts / "ring9.xyz").read_bytes())
    assert minzone.load_plan(plan).run(parts, resume=True)[2]["verdict"] == "fail"
    assert measured[1:] == ["ring2.xyz", "ring3.xyz"]
    plan.write_text(plan.read_text().replace("45um", "5um"))
    assert minzone.load_plan(plan).run(parts, resume=True)[0]["verdict"] == "fail"


def test_inputs_that_share_a_name_get_annotated_files_of_their_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder, radius in (("a", 1), ("b", 2)):
        (tmp_path / folder).mkdir()
        np.savetxt(f"{folder}/ball.xyz", noisy_ball(50, radius))
    np.savetxt("b/other.xyz", noisy_ball(50, 3))
    assert main(["sphericity", "**/*.xyz", "--annotate", "out.ply"]) == 0
    written = {round(minzone.sphericity(path).diameter): path.name for path in tmp_path.glob("out-*.ply")}
    assert (sorted(written), written[6]) == ([2, 4, 6], "out-other.ply")
