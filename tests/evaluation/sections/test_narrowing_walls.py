"""Sections of a wall that goes less far round at one end."""

import numpy as np
import pytest

import minzone


def narrowing_wall(way=1, dent=0.0):
    """Round sections of diameter 24 about a wavy axis, over 200° at one end and 60° at the other."""
    rng = np.random.default_rng(1)
    heights, turns = rng.uniform(0, 70, 12_000), rng.uniform(0, 3.5, 12_000)
    is_seen = turns < 3.5 - 0.035 * heights
    heights, turns = heights[is_seen], turns[is_seen]
    radii = 12 - dent * np.exp(-((heights - 64) ** 2 + (12 * (turns - 0.6)) ** 2) / 2**2)
    x = radii * np.cos(turns) + 0.06 * np.sin(heights / 4.5)
    return np.column_stack([x, radii * np.sin(turns), way * heights])


@pytest.mark.parametrize("way", [1, -1])
def test_round_sections_pass(way):
    assert minzone.roundness(narrowing_wall(way)).form < 0.002


@pytest.mark.parametrize("dent", [0.02, 0.1])
def test_a_dent_in_the_narrow_end_counts(dent):
    turns = np.linspace(0, 3.5 - 0.035 * 64, 300)
    radii = 12 - dent * np.exp(-((12 * (turns - 0.6) / 2) ** 2))
    section = minzone.roundness(np.column_stack([radii * np.cos(turns), radii * np.sin(turns), 0 * turns]))
    assert minzone.roundness(narrowing_wall(dent=dent)).form == pytest.approx(section.form, rel=0.15)
