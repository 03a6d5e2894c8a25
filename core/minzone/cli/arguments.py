"""The command line's grammar, built from the declared options."""

import re
from argparse import SUPPRESS, ArgumentParser
from typing import Any

from minzone import __version__
from minzone.criteria import SHAPES, Characteristic
from minzone.options import OPTIONS, flag

_EPILOG = (
    "Lengths are in the part's units, or carry a suffix (20um). "
    "Exit status: 0 passed or no limit given, 1 failed, 2 error, 3 undecided."
)


class _Parser(ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, epilog=_EPILOG, **settings)
        # Before Python 3.13, argparse takes -1e-3 and -5mm for flags.
        self._negative_number_matcher = re.compile(r"-\.?\d")


def build_parser() -> ArgumentParser:
    parser = _Parser(prog="minzone", description="How round is this part? With a proof of the answer.")
    parser.add_argument("--version", action="version", version=f"minzone {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for characteristic, shape in SHAPES.items():
        summary = f"how far a part is from a {shape}"
        command = commands.add_parser(characteristic, help=summary, description=f"Measure {summary}.")
        command.add_argument("files", nargs="+", metavar="FILE", help="a mesh, point cloud or table")
        _add_options(command, characteristic)
        command.add_argument("--json", action="store_true", help="print only the results, as JSON")
    view = commands.add_parser("view", help="open a window on a part", description="Open a window on a part.")
    view.add_argument("file", metavar="FILE", help="a mesh, point cloud or table")
    view.add_argument(
        "--characteristic", choices=list(SHAPES), help="what to show first (default: what suits)"
    )
    _add_options(view, None)
    return parser


def _add_options(command: ArgumentParser, characteristic: Characteristic | None) -> None:
    groups: dict[str, Any] = {}
    for name, option in OPTIONS.items():
        if option.has_flag and (characteristic is None or option.only_for in (None, characteristic)):
            words = tuple(option.names.split())
            takes: dict[str, Any] = {"nargs": len(words), "metavar": words}
            if len(words) < 2:
                takes = {"metavar": words[0]} if words else {"action": "store_true"}
            if option.group not in groups:
                groups[option.group] = command.add_argument_group(option.group)
            groups[option.group].add_argument(flag(name), default=SUPPRESS, help=option.help, **takes)
