import math

import pytest

from simlib import SimulationError
from tests.support.labs import codes, outcome_of, render

SEARCHES = ["random-search", "swarm", "annealing", "saddle"]


def run(lab, **values):
    outcome = outcome_of(f"optimisation/{lab}", **values)
    render(outcome, "en")
    return outcome


@pytest.mark.parametrize("lab", SEARCHES)
def test_a_typed_objective_is_minimised(lab):
    results = run(lab, function="(x - 1)^2 + (y + 2)^2 + 7", runs=20).results
    assert results["best_value"].exact == pytest.approx(7)
    assert results["success_rate"].estimate > 0.9


@pytest.mark.parametrize("lab", SEARCHES)
def test_an_undefined_objective_is_refused(lab):
    with pytest.raises(SimulationError) as caught:
        run(lab, function="sqrt(x) + y")
    assert caught.value.code == "objective_undefined"


def test_uniform_search_is_held_against_the_law_of_the_minimum():
    rate = run("random-search", function="x^2 + y^2", n=50).results["success_rate"]
    assert rate.exact == pytest.approx(1 - (1 - 0.5 * math.pi / 100) ** 50, rel=1e-3)
    assert rate.errors_off < 4.5


@pytest.mark.parametrize(
    ("values", "code"),
    [
        ({"objective": "rosenbrock"}, "diverged"),
        ({"function": "x^2 - y^2", "n": 400}, "diverged"),
        ({"function": "x^2 + y^2", "step": 1.01}, "overshoots"),
        ({"step": 0.001}, "unfinished"),
        ({"radius": 0}, "stays"),
    ],
)
def test_a_descent_that_goes_wrong_says_how(values, code):
    assert code in codes(run("saddle", **values))


def test_a_diverging_stochastic_gradient_gives_no_numbers():
    outcome = run("stochastic-gradient", method="single", schedule="constant", step=1.5, passes=2)
    assert codes(outcome) == ["diverged"]
    assert math.isnan(outcome.results["excess"].estimate) and math.isnan(outcome.results["coefficient"].estimate)
