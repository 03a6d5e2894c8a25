"""The `minzone` command. Nothing else in the package prints."""

import io
import sys
from collections.abc import Sequence

from minzone.cli.arguments import build_parser
from minzone.errors import MinzoneError

_ERROR = 2


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may have no µ, or a file's name
    arguments = build_parser().parse_args(argv)
    from minzone.cli import commands  # only now, so that --help waits for no library

    try:
        return commands.run(arguments)
    except MinzoneError as error:
        print(f"minzone: error: {error}", file=sys.stderr)
        return _ERROR
