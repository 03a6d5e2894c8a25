"""The command line's grammar, built from the declared options."""

import re
import sys
from argparse import SUPPRESS, ArgumentParser, Namespace
from collections.abc import Iterable, Sequence
from typing import Any

from minzone import __version__
from minzone.model.criteria import ALIASES, SHAPES
from minzone.model.options import OPTIONS, applicable, flag
from minzone.model.options.sizes import is_as_drawn

_EPILOG = (
    "Lengths are in the part's units, or carry a suffix (20um). "
    "Exit status: 0 passed or no limit given, 1 failed, 2 error, 3 undecided."
)
_NUMBER = re.compile(r"[-+±]?\.?\d")
_FILES = "meshes, point clouds or tables; folders and patterns too, and - for standard input"


class _Parser(ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, epilog=_EPILOG, **settings)
        # Before Python 3.13, argparse takes -1e-3 and -5mm for flags.
        self._negative_number_matcher = re.compile(r"-\.?\d")


def parsed(argv: Sequence[str] | None) -> Namespace:
    arguments = build_parser().parse_args(_spread(list(sys.argv[1:] if argv is None else argv)))
    for name in ("command", "characteristic"):
        if (word := getattr(arguments, name, None)) in ALIASES:
            setattr(arguments, name, ALIASES[word])
    if getattr(arguments, "diameter", [None])[-1] == "":
        arguments.diameter = arguments.diameter[0]
    return arguments


def _spread(words: list[str]) -> list[str]:
    """argparse wants a word for each of a flag's values, where people type 1,2,3 or 20±0.02."""
    counts = {flag(name): len(option.names.split()) for name, option in OPTIONS.items()}
    spread: list[str] = []
    while words and words[0] != "--":
        name, has_value, value = (word := words.pop(0)).partition("=")
        if counts.get(name, 0) < 2:
            spread.append(word)
            continue
        words[:0] = [value] * bool(has_value)
        taken = (
            next((n for n in (1, 2, 3) if is_as_drawn(" ".join(words[:n]))), 0) if name == "--diameter" else 0
        )
        if taken:
            words[:taken] = [" ".join(words[:taken]), ""]
        elif name == "--diameter" and words and (len(words) == 1 or not _NUMBER.match(words[1])):
            words.insert(1, "")  # one word, which the option's own error can explain
        elif words and words[0].count(",") + 1 == counts[name] > 2:
            words[:1] = [piece.strip() for piece in words[0].split(",")]
        spread.append(name)
    return spread + words


def build_parser() -> ArgumentParser:
    parser = _Parser(prog="minzone", description="How round is this part? With a proof of the answer.")
    parser.add_argument("--version", action="version", version=f"minzone {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def add_command(name: str, summary: str, operands: str) -> ArgumentParser:
        usage = f"minzone {name} {operands} [options]"
        aliases = [alias for alias, meant in ALIASES.items() if meant == name]
        return commands.add_parser(
            name,
            aliases=aliases,
            help=summary,
            description=f"{summary.capitalize()}.",
            usage=usage,
            prog=f"minzone {name}",
        )

    for characteristic, shape in SHAPES.items():
        command = add_command(characteristic, f"measure how far a part is from a {shape}", "FILE...")
        _add_batch(command, applicable(characteristic, OPTIONS))
    compare = add_command(
        "compare", "align each scan with a nominal, and map its deviations", "NOMINAL SCAN..."
    )
    compare.add_argument("nominal", metavar="NOMINAL", help="a STEP file, a CAD mesh or one good scan")
    _add_batch(compare, applicable("compare", OPTIONS))

    plan = add_command("plan", "write a plan for the features of a nominal part", "NOMINAL --output PLAN")
    plan.add_argument("nominal", metavar="NOMINAL", help="a STEP file, a CAD mesh or one good scan")
    plan.add_argument(
        "--output", required=True, metavar="PLAN", help="the TOML file; a picture goes beside it"
    )
    _add_options(plan, ["units", "tolerance"])
    check = add_command("check", "run a plan's checks on each part", "PLAN FILE...")
    check.add_argument("plan", metavar="PLAN", help="a TOML file of named checks")
    _add_batch(
        check,
        ["pose", "denoise", "min_seen", "units", "annotate", "magnify", "report", "report_units", "fields"],
    )
    view = add_command("view", "open a window on a part", "FILE")
    view.add_argument("file", metavar="FILE", help="a mesh, point cloud or table")
    view.add_argument(
        "--characteristic", choices=[*SHAPES, *ALIASES], help="what to show (default: what suits)"
    )
    _add_options(view, [name for name in OPTIONS if name not in ("annotate", "report", "pose")])
    demo = add_command("demo", "measure the sample parts, and leave a report and pictures", "[FOLDER]")
    demo.add_argument(
        "folder", nargs="?", default="minzone-demo", metavar="FOLDER", help="default: minzone-demo"
    )
    return parser


def _add_batch(command: ArgumentParser, options: Iterable[str]) -> None:
    command.add_argument("files", nargs="+", metavar="FILE", help=_FILES)
    output = _add_options(command, options)["output"]
    output.add_argument("--json", action="store_true", help="print only the results, as JSON")
    output.add_argument("--csv", metavar="FILE", help="write a row for each result")
    output.add_argument("--junit", metavar="FILE", help="write a JUnit test case for each result")
    many = command.add_argument_group("many files")
    where = many.add_mutually_exclusive_group()
    where.add_argument("--jobs", metavar="N", help="use N processes")
    where.add_argument("--scheduler", metavar="ADDRESS", help="use the Dask cluster at this address")
    many.add_argument(
        "--resume", action="store_true", help="skip parts that an earlier run finished, if unchanged"
    )


def _add_options(command: ArgumentParser, names: Iterable[str]) -> dict[str, Any]:
    """Returns the groups of flags, by title."""
    groups: dict[str, Any] = {}
    for name, option in ((name, OPTIONS[name]) for name in names if OPTIONS[name].has_flag):
        words = tuple(option.names.split())
        takes: dict[str, Any] = {"nargs": len(words), "metavar": words}
        if len(words) < 2:
            takes = {"metavar": words[0]} if words else {"action": "store_true"}
        if option.repeats:
            takes["action"] = "append"
        if option.group not in groups:
            groups[option.group] = command.add_argument_group(option.group)
        groups[option.group].add_argument(flag(name), dest=name, default=SUPPRESS, help=option.help, **takes)
    return groups
