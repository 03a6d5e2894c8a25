"""Progress on a terminal, and nothing in a pipe."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from minzone.model import progress

_QUIET_SECONDS = 0.3  # quick work needs no bar, nor the time that it takes to load one


@contextmanager
def progress_bar() -> Iterator[None]:
    with ExitStack() as stack:
        if sys.stderr.isatty():
            stack.enter_context(progress.listening(_Bar(stack)))
        yield


class _Bar:
    """Shows the count of parts, or for a single part the stage that it is in."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack, self._start = stack, time.monotonic()
        self._counts_parts = False
        self._display: Any = None

    def __call__(self, stage: str, done: int, total: int) -> None:
        self._counts_parts |= stage == progress.PARTS
        if (
            self._counts_parts and stage != progress.PARTS
        ) or time.monotonic() < self._start + _QUIET_SECONDS:
            return
        if self._display is None:
            from rich.console import Console
            from rich.progress import MofNCompleteColumn, Progress

            columns = (*Progress.get_default_columns(), MofNCompleteColumn())
            display = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
            display.add_task(stage)
            self._display = self._stack.enter_context(display)
        self._display.update(
            self._display.task_ids[0], description=stage, completed=done, total=total, refresh=False
        )
