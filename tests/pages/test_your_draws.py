"""workshop/your-draws on a visitor's files, and its figure against SciPy."""

import io

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from simulario.export.listing import listing
from simulario.runs.data import Upload
from tests.support.independent_draws import assert_bars, assert_curve
from tests.support.labs import codes, outcome_of, render
from tests.support.panels import xy
from tests.support.programs import printed

LAB = "workshop/your-draws"
N = 4000


def own(text, **settings):
    return outcome_of(LAB, 1, Upload("draws.csv", text), data="own", **settings)


def saved(x):
    """The file that the lab's line of Python writes."""
    file = io.StringIO()
    np.savetxt(file, x)
    return file.getvalue()


def test_the_figure_shows_the_draws_against_the_gamma():
    outcome = outcome_of(LAB)
    law = stats.gamma(3, scale=0.5)
    x = outcome.draws()["x"]
    assert outcome.draws()["u"] == approx(law.cdf(x), abs=1e-7)
    assert_bars(outcome, "draws_and_law", x)
    assert_curve(outcome, "draws_and_law", "exact", law.pdf)
    exact, found = xy(outcome, "quantiles", "draws")
    assert (stats.ecdf(x).cdf.evaluate(found) >= law.cdf(exact) - 1e-6).all()
    assert (stats.ecdf(x).cdf.evaluate(found - 1e-9) <= law.cdf(exact) + 1e-6).all()


@pytest.mark.parametrize(
    ("law", "code"),
    [
        (stats.norm(), "follows"),
        (stats.norm(0.2), "too_high"),
        (stats.norm(0, 1.15), "too_wide"),
        (stats.norm(0, 0.85), "too_narrow"),
        (stats.t(4, scale=0.85), "too_far"),
        (stats.gennorm(4, scale=1.64), "tails_light"),
    ],
)
def test_a_departure_from_the_normal_is_named(law, code):
    outcome = own(saved(law.rvs(N, random_state=1)), target="normal")
    assert code in codes(outcome)
    assert render(outcome, "es")
    assert printed(listing(outcome).text)["p_value"] == approx(outcome.results["p_value"].estimate, abs=1e-4)


def test_interleaved_chains_of_unequal_lengths_are_each_burnt_in():
    rng = np.random.default_rng(1)
    rows = [(name, 40.0 if i == 0 else rng.normal()) for i in range(600) for name in "ab" if name == "a" or i < 400]
    text = '"chain","theta"\n' + "".join(f'"{name}",{value}\n' for name, value in rows)
    assert codes(own(text, density="exp(-x^2/2)")) == ["start_kept"]
    burnt = own(text, density="exp(-x^2/2)", burn_in=10)
    assert codes(burnt) == ["follows"]
    assert np.bincount(burnt.draws()["chain"]).tolist() == [0, 540, 360]
    assert render(burnt, "en")


def test_the_chosen_margin_of_a_target_in_two_variables_is_tested():
    text = saved(np.random.default_rng(1).normal(0, 3, N))
    assert codes(own(text, density="exp(-x^2/2 - y^2/18)", coordinate="y")) == ["follows", "one_margin"]
    assert "too_wide" in codes(own(text, density="exp(-x^2/2 - y^2/18)"))
