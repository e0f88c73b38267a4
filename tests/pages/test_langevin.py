import math

import numpy as np
import pytest

from pages.langevin.hamiltonian import along
from simlib import SimulationError, targets
from tests.support.labs import codes, outcome_of, render


def agrees(result, exact):
    return result.exact == pytest.approx(exact) and result.errors_off < 4.5


@pytest.mark.parametrize("h", [0.5, 2, 3])
def test_the_unadjusted_variance_is_its_own_limit(h):
    results = outcome_of("langevin/unadjusted", h=h).results
    assert agrees(results["variance_x"], 1 / (1 - h / 4))
    assert agrees(results["variance_bias"], 1 / (1 - h / 4) - 1)


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({"h": 4}, "no_limit"),
        ({"h": 5}, "blew_up"),
        ({"target": "light-tails"}, "blew_up"),
        ({"target": "banana", "h": 3}, "blew_up"),
        ({"density": "(0 < x < 1)"}, "left_support"),
    ],
)
def test_a_chain_that_runs_away_is_explained_and_claims_no_error(settings, code):
    outcome = outcome_of("langevin/unadjusted", **settings)
    assert codes(outcome) == [code]
    assert all(math.isnan(result.std_error) for result in outcome.results.values())
    assert render(outcome, "en")["steps"] > 0
    assert len(outcome.draws()["x"]) > 0


def test_an_unadjusted_start_outside_the_support_is_refused():
    with pytest.raises(SimulationError, match="zero at the start"):
        _ = outcome_of("langevin/unadjusted", density="exp(-x) * (x > 0)", start="-1").results


def test_the_metropolis_step_removes_the_bias():
    results = outcome_of("langevin/adjusted", h=2).results
    assert agrees(results["variance_x"], 1)
    assert agrees(results["unadjusted_variance"], 2)


def test_truncation_changes_nothing_on_heavy_tails():
    far = {"target": "heavy-tails", "h": 1, "start": "60", "n": 500}
    mala, malta = (outcome_of("langevin/adjusted", method=method, **far).run for method in ("mala", "malta"))
    np.testing.assert_array_equal(mala.chains[0].draws, malta.chains[0].draws)


@pytest.mark.parametrize("method", ["hmc", "nuts"])
def test_the_pictured_momenta_and_energies_are_the_run_s(method):
    chain = outcome_of("langevin/hamiltonian", method=method, n=100, chains=1).run[0]
    for t, start in enumerate(chain.previous[:30]):
        x, p, errors = along(chain.steps["path"][t], targets.named("ring"), 0.25, start)
        np.testing.assert_allclose(p[(x == start).all(axis=1)][0], chain.steps["momentum"][t], atol=1e-9)
        if method == "hmc":
            assert errors[-1] == pytest.approx(chain.steps["energy_error"][t], abs=1e-9)
        else:
            assert errors.max() <= chain.steps["energy_error"][t] + 1e-9


def test_an_edge_is_not_blamed_on_the_step():
    assert codes(outcome_of("langevin/hamiltonian", density="exp(-x) * (x > 0)", n=200))[0] == "hits_edge"


def test_long_paths_stop_at_the_limit_and_say_so(monkeypatch):
    monkeypatch.setattr("pages.langevin.hamiltonian.MOST_EVALUATIONS", 40_000)
    outcome = outcome_of("langevin/hamiltonian", method="nuts", epsilon=0.05, n=777)
    assert "cut_short" in codes(outcome)
    assert len({len(chain.draws) for chain in outcome.run}) == 1
    assert render(outcome, "es")["steps"] > 0


def test_the_most_doublings_apply_at_any_step():
    outcome = outcome_of("langevin/hamiltonian", method="nuts", epsilon=0.1, max_depth=2, n=100)
    assert max(chain.steps["leaps"].max() for chain in outcome.run) == 3


def test_an_unadjusted_chain_that_leaves_the_support_claims_no_error():
    results = outcome_of("langevin/adjusted", density="(0 < x < 1)", h=0.1, n=500).results
    assert math.isnan(results["unadjusted_variance"].std_error)
