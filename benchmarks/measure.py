"""Timing, memory and tables, shared by the benchmarks."""

import time
import tracemalloc


def best_times(*jobs, repeats=7):
    """The least wall time of each job, in seconds. They take turns, so that noise hits all alike."""
    times = [[] for _ in jobs]
    for _ in range(repeats):
        for job, taken in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            taken.append(time.perf_counter() - start)
    return [min(taken) for taken in times]


def peak_bytes(job):
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def table(title, *columns):
    """Print the head of a Markdown table."""
    print(f"\n### {title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)


def row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def at_most(value, target):
    return f"{value:.2f}" + ("" if value <= target else f" (misses {target:g})")


def at_least(value, target):
    return f"{value:.2f}" + ("" if value >= target else f" (misses {target:g})")
