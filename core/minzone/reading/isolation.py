"""Running a reader in a process of its own, where a native library may crash, hang or print."""

import os
import pickle
import re
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from minzone.errors import MinzoneError, ReadError
from minzone.part import Part
from minzone.reading import limits
from minzone.reading.checks import expecting_damage

_JOB, _OUTCOME = "job", "outcome"


def read_apart(reader: Callable[[Path], Part], path: Path, kind: str, alarm: str | None = None) -> Part:
    """What `reader`, a function of a module, returns for a file of the format `kind`.

    All that it prints is dropped, unless the pattern `alarm` finds a report of damage there.
    """
    with TemporaryDirectory(prefix="minzone-") as name:
        folder = Path(name)
        (folder / _JOB).write_bytes(pickle.dumps((reader, path, kind)))
        printed = _run_worker(folder, kind, limits.seconds_for(path.stat().st_size))
        with (folder / _OUTCOME).open("rb") as stream:
            outcome: Part | Exception = pickle.load(stream)  # written by `_work`, in a private folder
    if alarm and (report := re.search(alarm, printed)):
        raise ReadError(f"the file is damaged or not {kind} ({report[0].strip()})")
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _run_worker(folder: Path, kind: str, seconds: float) -> str:
    # The worker imports from where this process does, but never from the working folder, where scans lie.
    command = [sys.executable, "-P", "-m", __name__, str(folder)]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    try:
        worker = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, env=environment, timeout=seconds
        )
    except subprocess.TimeoutExpired:
        raise ReadError(
            f"the {kind} library did not finish in {seconds:g} s; "
            "if the file is sound, set the environment variable MINZONE_MAX_SECONDS to allow more"
        ) from None
    if worker.returncode != 0:
        raise ReadError(f"the {kind} library crashed (status {worker.returncode}); the file may be damaged")
    return (worker.stdout + worker.stderr).decode(errors="replace")


def _work(folder: Path) -> None:
    reader, path, kind = pickle.loads((folder / _JOB).read_bytes())
    try:
        with expecting_damage(kind), np.errstate(all="ignore"):
            outcome = reader(path)
    except (MinzoneError, MemoryError, PermissionError) as error:
        outcome = error
    with (folder / _OUTCOME).open("wb") as stream:
        pickle.dump(outcome, stream, pickle.HIGHEST_PROTOCOL)


if __name__ == "__main__":
    _work(Path(sys.argv[1]))
