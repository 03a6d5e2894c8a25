"""Progress on a terminal, and nothing in a pipe."""

import sys
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from minzone.model import progress

_QUIET_SECONDS = 0.3  # quick work needs no bar, nor the time that it takes to load one


@contextmanager
def progress_bar() -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    with closing(_Bar()) as bar, progress.listening(bar):
        yield


class _Bar:
    """Shows the count of parts, or for a single part the stage that it is in.

    A timer ends the quiet, since one step, such as reading a STEP file, may report nothing for seconds.
    """

    def __init__(self) -> None:
        self._state: dict[str, Any] = {}
        self._counts_parts, self._is_due = False, not _QUIET_SECONDS
        self._display: Any = None
        self._lock, self._timer = threading.Lock(), threading.Timer(_QUIET_SECONDS, self._show, [True])
        self._timer.start()

    def __call__(self, stage: str, done: int, total: int) -> None:
        self._counts_parts |= stage == progress.PARTS
        if stage == progress.PARTS or not self._counts_parts:
            self._state = {"description": stage, "completed": done, "total": total}
            self._show(self._is_due)

    def close(self) -> None:
        self._timer.cancel()
        self._timer.join()
        if self._display:
            self._display.stop()

    def _show(self, is_due: bool) -> None:
        with self._lock:
            self._is_due |= is_due
            if not self._is_due or not self._state:
                return
            if self._display is None:
                from rich.console import Console
                from rich.progress import MofNCompleteColumn, Progress

                columns = (*Progress.get_default_columns(), MofNCompleteColumn())
                self._display = Progress(
                    *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
                )
                self._display.add_task(**self._state)
                self._display.start()
            self._display.update(self._display.task_ids[0], **self._state, refresh=False)
