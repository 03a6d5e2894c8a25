"""A Dask cluster as an executor, once every machine in it is known to have this very minzone."""

import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, InvalidStateError
from contextlib import contextmanager, suppress
from typing import Any

from minzone.batch.identity import identity
from minzone.errors import ClusterError
from minzone.model.extras import require

_CONNECT_SECONDS = 15
_WATCH_SECONDS = 0.2
# As text, since a function of ours could not even be unpacked where minzone is missing or older.
_ASK = """
try:
    import minzone
    answer.append(minzone.__version__)
    from minzone.batch.identity import identity
    answer.append(identity())
except ImportError:
    pass
"""


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    distributed = require("distributed", "dask", "--scheduler")
    with _quiet("distributed"):
        try:
            client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ClusterError(f"no Dask scheduler answers at {address}: {error}") from None
        try:
            _check_machines(client, address)
            with _Watched(client, address) as executor:
                yield executor
        finally:
            with suppress(OSError):
                client.close(timeout=_CONNECT_SECONDS)


def _check_machines(client: Any, address: str) -> None:
    def ask(code: str = _ASK) -> str | None:
        answer: list[str] = []
        exec(code, {"answer": answer})
        return answer[-1] if answer else None

    ask.__module__ = "__main__"  # so that it travels by value
    try:
        answers = {f"the scheduler at {address}": client.run_on_scheduler(ask)}
        answers |= {f"the worker at {name}": answer for name, answer in client.run(ask).items()}
    except OSError:
        raise _lost(address) from None
    for machine, answer in answers.items():
        if answer != identity():
            has = f"has minzone {answer}" if answer else "does not have minzone"
            raise ClusterError(f"{machine} {has}; the scheduler and every worker need this one, {identity()}")


def _lost(address: str) -> ClusterError:
    return ClusterError(f"the Dask scheduler at {address} was lost")


class _Watched(Executor):
    """When its scheduler goes, Dask's futures are cancelled or wait for ever. These fail, with the cause."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._held: dict[Future[Any], Any] = {}
        self._done = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        if self._client.status != "running":
            raise _lost(self._address)
        ours: Future[Any] = Future()
        self._held[ours] = theirs = self._client.submit(function, *arguments, pure=False, **keywords)
        theirs.add_done_callback(lambda _: self._settle(ours))
        return ours

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._done.set()
        self._held.clear()

    def _settle(self, ours: Future[Any]) -> None:
        with suppress(InvalidStateError, KeyError):
            theirs = self._held[ours]
            try:
                ours.set_result(theirs.result())
            except Exception as error:
                is_lost = theirs.cancelled() or self._client.status != "running"
                ours.set_exception(_lost(self._address) if is_lost else error)
            del self._held[ours]

    def _watch(self) -> None:
        while not self._done.wait(_WATCH_SECONDS):
            for ours in list(self._held) if self._client.status != "running" else ():
                with suppress(InvalidStateError):
                    ours.set_exception(_lost(self._address))


@contextmanager
def _quiet(name: str) -> Iterator[None]:
    """Dask logs pages of tracebacks for what one of our messages says."""
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)
