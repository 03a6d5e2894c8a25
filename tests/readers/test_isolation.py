import os
import sys
import threading
import time

import numpy as np
import pytest

from minzone import Part, ReadError
from minzone.readers import limits
from minzone.readers.isolation import read_apart
from tests.marks import long_after


def chatters(path):
    os.write(1, b"WARNING: odd file\n")
    return Part(np.eye(3))


def dies(path):
    os._exit(3)


def hangs(path):
    threading.Event().wait()


def raises(path):
    raise RuntimeError("bad page\nand a long trace")


@pytest.fixture
def path(tmp_path):
    (tmp_path / "scan").touch()
    return tmp_path / "scan"


def test_nothing_is_printed_or_imported_from_the_working_folder(path, capfd, monkeypatch):
    (path.parent / "numpy.py").write_text("raise SystemExit(1)")
    monkeypatch.chdir(path.parent)
    assert read_apart(chatters, path, "SCAN").points.tolist() == np.eye(3).tolist()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("reader", "cause"), [(dies, "SCAN library crashed"), (raises, r"not SCAN \(RuntimeError: bad page\)")]
)
def test_failures_are_errors(path, reader, cause):
    with pytest.raises(ReadError, match=cause):
        read_apart(reader, path, "SCAN")


def test_a_hang_is_ended(path, monkeypatch):
    monkeypatch.setenv("MINZONE_MAX_SECONDS", "0")
    with pytest.raises(ReadError, match="MINZONE_MAX_SECONDS"):
        read_apart(hangs, path, "SCAN")


def waits(path):
    time.sleep(2.5)
    return Part(np.eye(3))


def spins(path):
    while True:
        pass


@pytest.mark.long
def test_only_processor_time_counts(path, monkeypatch):
    monkeypatch.setattr(limits, "seconds_for", lambda size: 1)
    monkeypatch.setattr("minzone.readers.isolation._PATIENCE", 600)
    assert len(read_apart(waits, path, "SCAN").points) == 3
    with pytest.raises(ReadError, match="did not finish in 1 s"):
        read_apart(spins, path, "SCAN")


@pytest.mark.parametrize("executable", long_after(1, ["", "SomeCAD.exe", "python-that-is-gone"]))
def test_without_a_second_python_the_file_is_not_blamed(path, monkeypatch, executable):
    real = sys.executable
    monkeypatch.setattr(sys, "executable", executable and str(path.parent / executable))
    with pytest.raises(ReadError, match=r"none could be started.*was not opened"):
        read_apart(chatters, path, "SCAN")
    monkeypatch.setenv("MINZONE_PYTHON", real)
    assert len(read_apart(chatters, path, "SCAN").points) == 3
