"""The slice lab's cost chart, read back."""

import numpy as np
import pytest

from simlib import SimulationError
from tests.support.labs import outcome_of
from tests.support.panels import xy


def test_the_cost_chart_agrees_with_theory_on_a_normal():
    outcome = outcome_of("gibbs/slice", target="normal")
    widths, costs = xy(outcome, "cost", "slice")
    # The slices are symmetric, so the draws are uncorrelated; they are 8/√(2π) long on average, and stepping out
    # evaluates f once for each width in them and at the two ends, before one hit and about half a miss.
    assert costs[widths == 1] == pytest.approx(8 / np.sqrt(2 * np.pi) + 3.5, rel=0.35)
    steps, walk_costs = xy(outcome, "cost", "metropolis")
    assert walk_costs[steps == 2] == pytest.approx(4.4, rel=0.35)  # Gelman, Roberts and Gilks (1996): about 1/0.23
    assert walk_costs[steps == 30] > 2 * costs[widths == 30]
    spent = sum(chain.steps["evaluations"][200:].sum() for chain in outcome.run)
    assert xy(outcome, "cost", "this_run").ravel() == pytest.approx([3, spent / outcome.results["ess"].estimate])


def test_a_run_that_would_take_too_long_is_refused():
    with pytest.raises(SimulationError) as caught:
        _ = outcome_of("gibbs/slice", width=0.001, n=30_000).results
    assert caught.value.code == "too_costly"
