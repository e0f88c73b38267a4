"""What no Markov chain lab may do: sound confident about chains that disagree, diverge or never move."""

import math

import pytest

from simlib import SimulationError
from tests.support.labs import codes, outcome_of, render

APART = {"target": "separated-modes", "n": 200}
NEEDLES = "exp(-10^8 (x - 5)^2) + exp(-10^8 (x + 5)^2)"
ON_ANY_TARGET = [
    *(f"metropolis/{name}" for name in ("random-walk", "hastings", "independence", "adaptive")),
    *(f"langevin/{name}" for name in ("unadjusted", "adjusted", "hamiltonian")),
    *(f"diagnostics/{name}" for name in ("many-chains", "race")),
]


def warns(outcome):
    return any(finding.level == "warning" for finding in outcome.findings)


def errors_claimed(outcome):
    moments = {name: result for name, result in outcome.results.items() if name.startswith(("mean", "variance"))}
    assert moments
    return [name for name, result in moments.items() if not math.isnan(result.std_error)]


@pytest.mark.parametrize("lab_id", ON_ANY_TARGET)
def test_a_density_in_y_alone_is_explained(lab_id):
    with pytest.raises(SimulationError) as caught:
        _ = outcome_of(lab_id, density="exp(-y^2/2)").results
    assert caught.value.code == "density_without_x"


@pytest.mark.parametrize(
    ("lab_id", "settings"),
    [
        ("metropolis/random-walk", APART),
        ("metropolis/hastings", {"scale": 0.01, "n": 200}),
        ("metropolis/independence", {**APART, "scale": 0.1}),
        ("metropolis/normal-posterior", {"scale_mu": 0.01, "n": 200}),
        ("metropolis/scaling", {"dimension": 100, "n": 200}),
        ("metropolis/adaptive", {**APART, "starts": "scattered"}),
        ("langevin/unadjusted", APART),
        ("langevin/adjusted", APART),
        ("langevin/hamiltonian", APART),
        ("gibbs/bivariate-normal", {"rho": 0.998, "n": 200}),
        ("gibbs/mixture", {"starts": "both", "n": 200}),
        ("gibbs/auto-exponential", {"support": "two-pieces", "starts": "both", "n": 200}),
        ("gibbs/pumps", {"redraw_data": True, "n": 200}),
        ("gibbs/herds", {"alpha": 500, "n": 100}),
        ("gibbs/pharmacokinetics", {"scale": 0.15, "chains": 4, "n": 100}),
        ("diagnostics/many-chains", {**APART, "scale": 1}),
    ],
)
def test_chains_that_disagree_get_a_warning(lab_id, settings):
    outcome = outcome_of(lab_id, **settings)
    assert outcome.results["rhat"].estimate > 1.1
    assert warns(outcome)


@pytest.mark.parametrize(
    ("lab_id", "settings"),
    [
        ("metropolis/random-walk", {"density": NEEDLES, "scale": 1000, "n": 200}),
        ("metropolis/hastings", {"density": NEEDLES, "proposal": "leaning", "n": 200}),
        ("metropolis/independence", {"proposal": "normal", "scale": 0.01, "n": 200}),
        ("metropolis/scaling", {"dimension": 25, "ell": 12, "n": 200}),
        ("metropolis/adaptive", {"density": NEEDLES, "starts": "scattered", "scale": 100, "epsilon": 1, "n": 200}),
        ("langevin/adjusted", {"density": NEEDLES, "n": 200}),
        ("langevin/hamiltonian", {"epsilon": 10, "n": 200}),
        ("langevin/hamiltonian", {"target": "funnel", "epsilon": 0.5, "n": 200}),
        ("diagnostics/many-chains", {"density": NEEDLES, "n": 200}),
        ("diagnostics/race", {"samplers": "ula,mala,hmc,nuts", "stretch": 10, "budget": 1000}),
    ],
)
def test_chains_that_diverge_or_never_move_claim_no_error(lab_id, settings):
    outcome = outcome_of(lab_id, **settings)
    assert warns(outcome)
    assert errors_claimed(outcome) == []
    render(outcome, "es")


def test_a_right_first_mean_does_not_excuse_a_wrong_second():
    density = "exp(-x^2/2) * (exp(-(y - 9)^2/2) + exp(-(y + 9)^2/2))"
    outcome = outcome_of("metropolis/random-walk", density=density, start="0 9", n=3000)
    assert outcome.results["mean_x"].errors_off < 4
    assert codes(outcome) == ["passes_but_wrong"]
