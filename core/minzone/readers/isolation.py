"""Running a reader in a process of its own, where a native library may crash, hang or print."""

import os
import pickle
import re
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

import numpy as np

from minzone.errors import MinzoneError, ReadError
from minzone.readers import limits
from minzone.readers.checks import expecting_damage

T = TypeVar("T")

_JOB, _STARTED, _OUTCOME = "job", "started", "outcome"
_PATIENCE = 30  # the time by the clock over that on a processor, for a worker that only waits


def read_apart(reader: Callable[[Path], T], path: Path, kind: str, alarm: str | None = None) -> T:
    """What `reader`, a function of a module, returns for a file of the format `kind`.

    All that it prints is dropped, unless the pattern `alarm` finds a report of damage there.
    """
    with TemporaryDirectory(prefix="minzone-") as name:
        folder = Path(name)
        (folder / _JOB).write_bytes(pickle.dumps((reader, path, kind)))
        printed = _run_worker(folder, kind, limits.seconds_for(path.stat().st_size))
        with (folder / _OUTCOME).open("rb") as stream:
            outcome: T | Exception = pickle.load(stream)  # written by `_work`, in a private folder
    if alarm and (report := re.search(alarm, printed)):
        raise ReadError(f"the file is damaged or not {kind} ({report[0].strip()})")
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _run_worker(folder: Path, kind: str, seconds: float) -> str:
    # Where it can, the worker counts its own processor time, so that a busy machine refuses no file.
    is_by_the_clock = limits.is_time_set_by_hand() or sys.platform == "win32"
    # It imports from where this process does, but never from the working folder, where scans lie.
    command = [_python(kind), "-P", "-m", __name__, str(folder), str(0 if is_by_the_clock else seconds)]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    too_slow = ReadError(
        f"the {kind} library did not finish in {seconds:g} s; "
        "if the file is sound, set the environment variable MINZONE_MAX_SECONDS to allow more"
    )
    timeout = seconds * (1 if limits.is_time_set_by_hand() else _PATIENCE)
    try:
        worker = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, env=environment, timeout=timeout
        )
    except subprocess.TimeoutExpired:
        raise too_slow from None
    except OSError as error:
        raise _no_python(kind, f"{command[0]}: {error.strerror}") from None
    if not (folder / _STARTED).exists():
        raise _no_python(kind, f"{command[0]} ended with status {worker.returncode}")
    if sys.platform != "win32" and worker.returncode == -signal.SIGXCPU:
        raise too_slow
    if worker.returncode != 0:
        raise ReadError(f"the {kind} library crashed (status {worker.returncode}); the file may be damaged")
    return (worker.stdout + worker.stderr).decode(errors="replace")


def _python(kind: str) -> str:
    """Inside a CAD program `sys.executable` is that program, which must not be started again."""
    if chosen := os.environ.get("MINZONE_PYTHON"):
        return chosen
    if Path(sys.executable or "").name.lower().startswith(("python", "pypy")) and not hasattr(sys, "frozen"):
        return sys.executable
    raise _no_python(kind, f"this one is part of {Path(sys.executable or 'another program').name}")


def _no_python(kind: str, cause: str) -> ReadError:
    return ReadError(
        f"{kind} is read in a second Python, and none could be started ({cause}). The file was not opened; "
        "set the environment variable MINZONE_PYTHON to a Python of this version"
    )


def _work(folder: Path, seconds: float) -> None:
    (folder / _STARTED).touch()
    if seconds and sys.platform != "win32":
        import resource

        most = resource.getrlimit(resource.RLIMIT_CPU)[1]
        soft = int(seconds + time.process_time()) + 1
        resource.setrlimit(resource.RLIMIT_CPU, (soft if most < 0 else min(soft, most), most))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    reader, path, kind = pickle.loads((folder / _JOB).read_bytes())
    try:
        with expecting_damage(kind), np.errstate(all="ignore"):
            outcome = reader(path)
    except (MinzoneError, MemoryError, PermissionError) as error:
        outcome = error
    with (folder / _OUTCOME).open("wb") as stream:
        pickle.dump(outcome, stream, pickle.HIGHEST_PROTOCOL)


if __name__ == "__main__":
    _work(Path(sys.argv[1]), float(sys.argv[2]))
