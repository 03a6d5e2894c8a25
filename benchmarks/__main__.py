"""`python -m benchmarks [NAME...]` prints the tables of docs/accuracy-and-speed.md."""

import importlib
import os
import platform
import sys

import numpy as np

USUAL = ("fits", "cylinders", "proofs", "paper", "reading", "jobs", "inspections", "batch")
ON_REQUEST = ("oracle", "verdicts", "nominals")

if __name__ == "__main__":
    names = sys.argv[1:] or USUAL
    if not set(names) <= {*USUAL, *ON_REQUEST}:
        sys.exit(f"choose from: {' '.join(USUAL + ON_REQUEST)}")
    machine = f"{platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}, Python {platform.python_version()}, NumPy {np.__version__}")
    for name in names:
        importlib.import_module(f"benchmarks.{name}").main()
