"""Which cases of a test `make test` leaves to CI."""

import pytest


def long(*values):
    return pytest.param(*values, marks=pytest.mark.long)


def long_after(count, cases):
    """The first `count` stay quick. A tuple is the values of several arguments."""
    cases = list(cases)
    return cases[:count] + [long(*case) if isinstance(case, tuple) else long(case) for case in cases[count:]]
