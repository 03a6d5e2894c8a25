"""What each command does."""

import json
import sys
from argparse import Namespace

from minzone.api import naming
from minzone.errors import MinzoneError
from minzone.inspection import inspect
from minzone.inspection.records import FORMAT, Record
from minzone.options import OPTIONS, options_from
from minzone.report.console import describe
from minzone.sources import load

_STATUSES = {"error": 2, "fail": 1, "undecided": 3}  # the first that occurs wins


def run(arguments: Namespace) -> int:
    given = {name: value for name, value in vars(arguments).items() if name in OPTIONS}
    options = options_from(arguments.command, given)
    results: list[Record] = []
    for path in arguments.files:
        try:
            subject = load(path, options)
            with naming(path):
                results += [found.to_dict() for found in inspect(subject, arguments.command, options)]
        except MinzoneError as error:
            print(f"minzone: error: {error}", file=sys.stderr)
            results.append({"source": path, "verdict": "error", "error": str(error)})
    if arguments.json:
        print(json.dumps({"format": FORMAT, "results": results}, allow_nan=False))
    else:
        print("\n\n".join(describe(result) for result in results if result["verdict"] != "error"))
    verdicts = {result["verdict"] for result in results}
    return next((status for verdict, status in _STATUSES.items() if verdict in verdicts), 0)
