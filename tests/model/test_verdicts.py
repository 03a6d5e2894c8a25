"""The one rule for verdicts, against trying every value."""

from collections import Counter
from itertools import product
from math import inf

import numpy as np
import pytest

from minzone.model.verdicts import Limits, Range, verdict_of, worst


def by_trying(least, most, low, high, uncertainty):
    """Whole numbers only, so that halves find every gap. Beyond 60 nothing changes."""
    values = np.arange(least, min(most, 60) + 0.5, 0.5)[:, None]
    true_values = values + np.arange(-uncertainty, uncertainty + 0.5, 0.5)
    conforms = (low <= true_values) & (true_values <= high)
    return "pass" if conforms.all() else "undecided" if conforms.any() else "fail"


@pytest.mark.parametrize("seed", range(4))
def test_a_verdict_is_what_every_possible_value_agrees_on(seed):
    rng, seen = np.random.default_rng(seed), Counter()
    for _ in range(500):
        least, low, origin = rng.integers(0, 20), rng.integers(-5, 8), rng.choice([0, 6])
        most, high = least + rng.choice([0, 0, 1, 2, 7, inf]), low + rng.integers(0, 14)
        low, uncertainty = rng.choice([low, -inf]), rng.choice([0, 0, 1, 3])
        expected = by_trying(least, most, origin + low, origin + high, uncertainty)
        case = Range(least, most), Limits(high, low, origin), uncertainty
        assert verdict_of(*case) == expected, case
        seen[expected] += 1
    assert min(seen[verdict] for verdict in ("pass", "undecided", "fail")) > 50


@pytest.mark.parametrize(("value", "verdict"), [(0.8, "fail"), (0.95, "pass"), (2.05, "pass"), (2.2, "fail")])
def test_rounding_widens_both_limits(value, verdict):
    assert verdict_of(Range(value, value), Limits(2, 1), rounding=0.1) == verdict


def test_the_worse_of_two_speaks_for_both():
    rising = [None, "pass", "undecided", "fail", "error"]
    for first, second in product(range(5), repeat=2):
        assert worst([rising[first], rising[second]]) == rising[max(first, second)]
    assert worst([]) is None
