"""Each number that decides what a feature is has a name and a reason."""

import ast
from pathlib import Path

import pytest

import minzone.features

MODULES = sorted(Path(minzone.features.__file__).parent.glob("*.py"))
PLAIN = {0, 0.5, 1, 2, 3, 4, 100}  # halves, doubles, the unknowns of a circle and a sphere, and per cent
GUARD = 1e-9  # anything so small only keeps rounding from deciding


def bare_numbers(source):
    """Those in functions, apart from slices and powers of two, which lay out data."""

    def within(node):
        if isinstance(node, ast.Constant) and type(node.value) in (int, float):
            yield node.value
        elif not isinstance(node, ast.Slice) and not isinstance(getattr(node, "op", None), ast.LShift):
            for child in ast.iter_child_nodes(node):
                yield from within(child)

    functions = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.FunctionDef))
    return {value for function in functions for value in within(function) if value > GUARD} - PLAIN


def test_a_bare_number_is_noticed():
    assert bare_numbers("NAMED = 7\ndef is_near(x):\n    return x[:5] < 1.5 * NAMED / 2 + 1e-12") == {1.5}


@pytest.mark.parametrize("module", MODULES, ids=lambda path: path.name)
def test_no_function_has_a_bare_number(module):
    assert not bare_numbers(module.read_text(encoding="utf-8"))
