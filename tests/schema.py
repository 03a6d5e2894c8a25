"""Results as users get them in JSON."""

import json
from importlib.resources import files

import jsonschema

VALIDATOR = jsonschema.Draft202012Validator(
    json.loads(files("minzone").joinpath("results.schema.json").read_text())
)


def as_json(inspection):
    """Written strictly, read again, and checked by the schema."""
    result = json.loads(json.dumps(inspection.to_dict(), allow_nan=False))
    VALIDATOR.validate({"format": 1, "results": [result]})
    return result
