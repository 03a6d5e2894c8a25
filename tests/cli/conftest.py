import json
from types import SimpleNamespace

import pytest

from minzone.cli import main


def _strict(constant):
    raise AssertionError(f"{constant} is not JSON")


@pytest.fixture
def run(capsys):
    """Run the command: its status, what it printed, and with --json its results."""

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        results = (
            json.loads(out, parse_constant=_strict)["results"] if "--json" in arguments and out else None
        )
        return SimpleNamespace(status=status, out=out, err=err, results=results)

    return run
