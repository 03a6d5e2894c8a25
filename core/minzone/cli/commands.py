"""What each command does."""

import sys
from argparse import Namespace

from minzone import plugins
from minzone.api import inspect_source
from minzone.errors import MinzoneError
from minzone.inspection.records import Record
from minzone.options import OPTIONS, options_from
from minzone.report.console import describe
from minzone.report.outputs import json_text

_STATUSES = {"error": 2, "fail": 1, "undecided": 3}  # the first that occurs wins


def run(arguments: Namespace) -> int:
    given = {name: value for name, value in vars(arguments).items() if name in OPTIONS}
    if arguments.command == "view":
        plugins.installed("minzone.viewers")["open3d"].load()(
            arguments.file, characteristic=arguments.characteristic, **given
        )
        return 0
    options = options_from(arguments.command, given)
    results: list[Record] = []
    for path in arguments.files:
        try:
            results += [found.to_dict() for found in inspect_source(path, arguments.command, options)]
        except MinzoneError as error:
            print(f"minzone: error: {error}", file=sys.stderr)
            results.append({"source": path, "verdict": "error", "error": str(error)})
    if arguments.json:
        print(json_text(results))
    else:
        print("\n\n".join(describe(result) for result in results if result["verdict"] != "error"))
    verdicts = {result["verdict"] for result in results}
    return next((status for verdict, status in _STATUSES.items() if verdict in verdicts), 0)
