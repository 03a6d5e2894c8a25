"""Programs that start others, such as xvfb-run."""

import os
import signal
import subprocess
from contextlib import suppress


def status_of(command, seconds):
    """It runs as a group, which ends with it, so that no child of it is left running."""
    with subprocess.Popen(command, start_new_session=True) as running:
        try:
            return running.wait(seconds)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(running.pid, signal.SIGKILL if running.poll() is None else signal.SIGTERM)
