import json
from importlib.resources import files
from types import SimpleNamespace

import jsonschema
import pytest

from minzone.cli import main

SCHEMA = json.loads(files("minzone").joinpath("results.schema.json").read_text())


def _strict(constant):
    raise AssertionError(f"{constant} is not JSON")


@pytest.fixture
def run(capsys):
    """Run the command: its status, what it printed, and with --json its results, checked by the schema."""

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        results = None
        if "--json" in arguments and out:
            document = json.loads(out, parse_constant=_strict)
            jsonschema.Draft202012Validator(SCHEMA).validate(document)
            results = document["results"]
        return SimpleNamespace(status=status, out=out, err=err, results=results)

    return run
