"""A batch never repeats a wrong result, and loses no good one."""

import json
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import distributed
import numpy as np
import pytest

import minzone
from minzone.batch import cluster, jobs, workers
from minzone.batch.journal import Journal
from minzone.cli import main
from minzone.readers import scan as sources
from minzone.readers.formats import ply
from tests import scenes
from tests.shapes import lobed_ring


def results_of(capsys, *arguments):
    main([*map(str, arguments), "--json"])
    return json.loads(capsys.readouterr().out)["results"]


def test_a_file_that_grows_while_it_is_read_does_not_pass(tmp_path, monkeypatch, capsys):
    np.savetxt(path := tmp_path / "ring.xyz", lobed_ring())
    read, command = sources.read, ("roundness", path, "--tolerance", "0.1", "--resume")

    def read_as_it_grows(*arguments, **options):
        part = read(*arguments, **options)
        path.write_text(path.read_text() + "11.0 0.5\n")
        return part

    with monkeypatch.context() as patch:
        patch.setattr(sources, "read", read_as_it_grows)
        assert "changed while it was read" in results_of(capsys, *command)[0]["error"]
    (result,) = results_of(capsys, *command)
    assert (result["verdict"], result["version"]) == ("fail", minzone.__version__)


def test_a_ply_that_is_rewritten_is_an_error_for_that_part_alone(tmp_path, samples, monkeypatch, capsys):
    for name in "ab":
        (tmp_path / f"{name}.ply").write_bytes((samples / "ball.ply").read_bytes())
    parse = ply.parse_header
    monkeypatch.setattr(
        ply, "parse_header", lambda data: ((tmp_path / "a.ply").write_bytes(b"p"), parse(data))[1]
    )
    first, second = results_of(capsys, "sphericity", tmp_path, "--tolerance", "1")
    assert ("changed while" in first["error"], second["verdict"]) == (True, "pass")


def test_a_worker_with_another_minzone_is_refused(plan, parts, monkeypatch):
    monkeypatch.setattr(jobs, "identity", lambda: "0.0.1")
    with ThreadPoolExecutor(1) as executor, pytest.raises(minzone.MinzoneError, match=r"has minzone 0\.0\.1"):
        minzone.load_plan(plan).run(parts, executor=executor)


@pytest.fixture
def scheduler():
    with distributed.LocalCluster(
        n_workers=1, processes=False, host="127.0.0.1", protocol="tcp", dashboard_address=None
    ) as local:
        yield local


@pytest.mark.parametrize(
    ("code", "cause"), [("", "does not have minzone"), ("answer.append('0.1.0')", "has minzone 0.1.0")]
)
def test_a_scheduler_without_this_minzone_gives_one_message(
    scheduler, parts, monkeypatch, capsys, code, cause
):
    monkeypatch.setattr(cluster, "_ASK", code)
    assert main(["roundness", str(parts), "--scheduler", scheduler.scheduler_address]) == 2
    (line,) = (
        line
        for line in capsys.readouterr().err.splitlines()
        if "scheduler at" in line and line.startswith("minzone")
    )
    assert f"scheduler at {scheduler.scheduler_address} {cause}" in line


def test_a_scheduler_that_is_lost_gives_one_message(scheduler, parts, monkeypatch, capsys):
    ours = workers._ours
    monkeypatch.setattr(workers, "_QUEUED_ELSEWHERE", 1)
    monkeypatch.setattr(workers, "_ours", lambda *signed: (scheduler.close(), ours(*signed))[1])
    assert main(["roundness", str(parts), "--scheduler", scheduler.scheduler_address]) == 2
    (line,) = (
        line
        for line in capsys.readouterr().err.splitlines()
        if "scheduler at" in line and line.startswith("minzone")
    )
    assert "was lost, after 1 of 10 parts" in line


def test_a_new_journal_that_another_run_is_opening():
    journal = Journal()
    other = sqlite3.connect(journal.path, isolation_level=None, check_same_thread=False)
    other.execute("BEGIN IMMEDIATE")
    threading.Timer(0.3, other.close).start()
    assert (journal.recall(jobs.Job("a", "a", ())), journal.problem) == (None, None)
    journal.close()


def test_a_link_is_written_through_and_a_class_name_has_no_dot(tmp_path, parts):
    (link := tmp_path / "latest.xml").symlink_to(real := tmp_path / "real.xml")
    main(["roundness", str(parts / "ring1.xyz"), "--junit", str(link)])
    case = ElementTree.parse(real).find(".//testcase")
    assert link.is_symlink()
    assert case.get("classname").rpartition(".")[2].endswith("ring1_xyz")


def test_a_wrong_count_keeps_what_was_found(tmp_path, capsys):
    np.save(tmp_path / "two.npy", scenes.two_balls(6000))
    results = results_of(
        capsys, "sphericity", tmp_path / "two.npy", "--all", "--count", "3", "--tolerance", "0.03"
    )
    assert [result["verdict"] for result in results] == ["fail", "pass", "error"]
    assert "2 features were found" in results[2]["error"]
