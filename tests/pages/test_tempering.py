"""The tempering lab's ladder, read back."""

import numpy as np
import pytest
from scipy import stats

from tests.support.labs import outcome_of
from tests.support.panels import layers


def test_each_row_of_a_normal_ladder_has_the_shape_of_its_own_normal():
    outcome = outcome_of("metropolis/tempering", target="normal", hottest=4, rungs=3, scale=2.4)
    rows = [layer for layer in layers(outcome, "ladder", None) if layer.kind == "area"]
    for row, (layer, variance) in enumerate(zip(rows, [1, 1, 2, 4], strict=True), -1):
        edges = layer.data["x"][::2]
        heights = layer.data["y"][1:-1:2] - row
        exact = np.diff(stats.norm.cdf(edges, scale=variance**0.5))
        assert np.abs(np.cumsum(heights / heights.sum() - exact / exact.sum())).max() < 0.04
    rate = outcome.results["swap_rate_1"]
    assert rate.exact == pytest.approx(4 / np.pi * np.arctan(0.5**0.5))
    assert rate.errors_off < 4


def test_the_plain_chain_costs_as_much_and_stays_in_its_mode():
    outcome = outcome_of("metropolis/tempering")
    assert outcome.run.plain.size == pytest.approx(sum(c.evaluations for c in outcome.run.ladders), rel=0.001)
    assert outcome.results["mean_x"].exact == pytest.approx(2.4)
    assert abs(outcome.results["plain_mean_x"].estimate) == pytest.approx(6, abs=0.1)
