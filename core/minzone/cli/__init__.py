"""The `minzone` command. Nothing else in the package prints."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence

from minzone.cli.arguments import parsed
from minzone.errors import MinzoneError

_ERROR = 2


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may have no µ, or a file's name
    arguments = parsed(argv)
    if is_its_own := "numpy" not in sys.modules:  # the process is the command's own
        gc.set_threshold(100_000)  # imports make many objects and no garbage
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # a part uses one, and starting more takes time
    try:
        from minzone.cli import commands  # only now, so that --help waits for no library

        if is_its_own:
            atexit.register(gc.freeze)  # or the exit looks through every object for garbage
        status = commands.run(arguments)
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except MinzoneError as error:
        print(f"minzone: error: {error}", file=sys.stderr)
    except KeyboardInterrupt:
        print("minzone: interrupted", file=sys.stderr)
    except Exception as error:  # Python's own status for this is 1, which would say that a part failed
        print(f"minzone: error: failed with {type(error).__name__}: {error}", file=sys.stderr)
    return _ERROR
