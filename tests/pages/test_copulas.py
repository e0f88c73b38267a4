"""The numbers and pictures of transformations/copulas, against SciPy and closed forms."""

import numpy as np
from pytest import approx
from scipy import stats

from tests.support.independent_draws import assert_dots
from tests.support.labs import outcome_of
from tests.support.panels import data_of, xy

LAB = "transformations/copulas"


def test_the_figure_shows_the_draws_and_claytons_tails():
    outcome = outcome_of(LAB, copula="clayton")
    u, v, x, y = outcome.draws().values()
    assert x == approx(stats.norm.ppf(u))
    assert y == approx(-np.log1p(-v))
    assert_dots(outcome, "uniforms", "draws", np.column_stack([u, v]))
    assert_dots(outcome, "with_margins", "draws", np.column_stack([x, y]))

    q, exact = xy(outcome, "joint_tails", "exact")
    both_below = (2 / q**2 - 1) ** -0.5
    assert exact == approx(np.where(q <= 0.5, both_below / q, (1 - 2 * q + both_below) / (1 - q)))
    shares = {dot["x"][0]: dot["y"][0] for dot in data_of(outcome, "joint_tails", "draws")}
    assert shares[0.05] == outcome.results["lower_tail"].estimate == np.mean(v[u <= 0.05] <= 0.05)
    assert shares[0.95] == outcome.results["upper_tail"].estimate == np.mean(v[u > 0.95] > 0.95)


def test_the_margins_change_the_correlation_and_not_tau():
    first = outcome_of(LAB).results
    second = outcome_of(LAB, margin_y="lognormal").results
    assert first["tau"] == second["tau"]
    assert second["correlation"].exact == approx(0.7 / np.sqrt(np.e - 1), abs=1e-5)
