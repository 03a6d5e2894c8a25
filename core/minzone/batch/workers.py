"""Running jobs on an executor, such that a worker's death costs only the part that caused it."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeAlias

from minzone.batch.identity import identity
from minzone.batch.jobs import Job, signed_outcomes
from minzone.errors import ClusterError
from minzone.model.results import Outcome

Finished: TypeAlias = Generator[tuple[int, list[Outcome]], None, None]  # a job's number and its results

_QUEUED_A_WORKER = 3
_QUEUED_ELSEWHERE = 256  # on an executor of unknown size


def on_executor(executor: Executor, jobs: Mapping[int, Job]) -> Finished:
    """If the executor breaks, a process of our own takes over."""
    waiting, suspects = deque(jobs.items()), dict[int, Job]()
    yield from _until_broken(executor, waiting, suspects, _QUEUED_ELSEWHERE)
    yield from on_processes(1, suspects | dict(waiting))


def on_processes(count: int, jobs: Mapping[int, Job]) -> Finished:
    """One death breaks a whole pool. The jobs that were in it are tried again singly, to find the culprit."""
    waiting = deque(jobs.items())
    while waiting:
        suspects: dict[int, Job] = {}
        with _pool(min(count, len(waiting))) as pool:
            yield from _until_broken(pool, waiting, suspects, _QUEUED_A_WORKER * count)
        retries = deque(suspects.items())
        while retries:
            culprit: dict[int, Job] = {}
            with _pool(1) as pool:
                yield from _until_broken(pool, retries, culprit, 1)
            for number, job in culprit.items():
                yield number, job.failure("the worker died on this part, perhaps for want of memory")


def _until_broken(
    executor: Executor, waiting: deque[tuple[int, Job]], suspects: dict[int, Job], window: int
) -> Finished:
    """Take jobs from `waiting`. If the executor breaks, those that it held go to `suspects`."""
    running: dict[Future[tuple[str, list[Outcome]]], tuple[int, Job]] = {}
    try:
        while running or (waiting and not suspects):
            while waiting and not suspects and len(running) < window:
                number, job = waiting.popleft()
                try:
                    running[executor.submit(signed_outcomes, job)] = number, job
                except BrokenExecutor:
                    suspects[number] = job
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                number, job = running.pop(future)
                try:
                    yield number, _ours(*future.result())
                except BrokenExecutor:
                    suspects[number] = job
                except ClusterError:
                    raise
                except Exception as error:
                    yield number, job.failure(f"the worker failed with {type(error).__name__}: {error}")
    finally:
        for future in running:
            future.cancel()


def _ours(theirs: str, results: list[Outcome]) -> list[Outcome]:
    if theirs != identity():
        raise ClusterError(
            f"a worker has minzone {theirs}, but this is {identity()}; install the same on all"
        )
    return results


@contextmanager
def _pool(count: int) -> Iterator[Executor]:
    # Spawned on every system: a fork of a process that has threads may hang.
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), initializer=_prepare_worker)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def _prepare_worker() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()
