import math

import pytest

from simlib import SimulationError
from simlib.optimisation import NAMES
from tests.support.labs import codes, outcome_of, render

SEARCHES = ["random-search", "swarm", "annealing", "saddle"]


def run(lab, **values):
    outcome = outcome_of(f"optimisation/{lab}", **values)
    render(outcome, "en")
    return outcome


@pytest.mark.parametrize("lab", SEARCHES)
def test_a_typed_objective_is_minimised(lab):
    results = run(lab, function="(x - 1)^2 + (y + 2)^2 + 7", runs=20).results
    assert results["minimum"].estimate == pytest.approx(7)
    assert results["best_value"].estimate >= 7 - 1e-9 and math.isnan(results["best_value"].exact)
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
        ({"function": "(x^2 + y^2 - 1)^2", "start": "0 0", "runs": 10}, "on_summit"),
    ],
)
def test_a_descent_that_goes_wrong_says_how(values, code):
    assert code in codes(run("saddle", **values))


def test_a_diverging_stochastic_gradient_gives_no_numbers():
    outcome = run("stochastic-gradient", method="single", schedule="constant", step=1.5, passes=2)
    assert codes(outcome) == ["diverged"]
    assert math.isnan(outcome.results["excess"].estimate) and math.isnan(outcome.results["coefficient"].estimate)


RASTRIGIN = "20 + x^2 + y^2 - 10cos(2pi x) - 10cos(2pi y)"


def test_the_minimum_is_found_among_pits_narrower_than_the_first_grid():
    assert run("swarm", function=RASTRIGIN, lower=-465, upper=500, runs=10).results["minimum"].estimate < 1e-9


@pytest.mark.parametrize(
    ("lab", "values", "code"),
    [
        ("saddle", {"function": "x^2 - y^2"}, "lower_ground"),
        ("saddle", {"function": "(x - 7)^2 + y^2"}, "lower_ground"),
        ("swarm", {"function": RASTRIGIN, "lower": -992_223, "upper": 1e6, "n": 10_000}, "minimum_unknown"),
    ],
)
def test_going_below_the_supposed_minimum_is_no_success(lab, values, code):
    outcome = run(lab, runs=10, **values)
    assert codes(outcome) == [code]
    assert math.isnan(outcome.results["success_rate"].estimate) and math.isnan(outcome.results["minimum"].estimate)


@pytest.mark.parametrize("objective", NAMES)
def test_every_objective_shows_its_formula(objective):
    assert outcome_of("optimisation/swarm", objective=objective).formula.startswith("h = ")
