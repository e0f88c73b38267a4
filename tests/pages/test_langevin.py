import math

import numpy as np
import pytest
from scipy import stats

from pages.langevin.hamiltonian import along
from simlib import SimulationError, targets
from tests.support import drawn
from tests.support.labs import codes, outcome_of, render
from tests.support.mistakes import advice_helps
from tests.support.panels import heights, panel_of, xy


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
    assert codes(outcome)[-1] == "cut_short"
    assert advice_helps(outcome, outcome.findings[-1])
    assert len({len(chain.draws) for chain in outcome.run}) == 1
    assert render(outcome, "es")["steps"] > 0


def test_the_most_doublings_apply_at_any_step():
    outcome = outcome_of("langevin/hamiltonian", method="nuts", epsilon=0.1, max_depth=2, n=100)
    assert max(chain.steps["leaps"].max() for chain in outcome.run) == 3


def test_an_unadjusted_chain_that_leaves_the_support_claims_no_error():
    results = outcome_of("langevin/adjusted", density="(0 < x < 1)", h=0.1, n=500).results
    assert math.isnan(results["unadjusted_variance"].std_error)


def test_the_funnel_is_told_to_take_a_smaller_step_and_never_a_larger():
    for h in (0.01, 0.1, 1):
        advice = [finding.advice for finding in outcome_of("langevin/unadjusted", target="funnel", h=h).findings]
        assert all(each["h"] < h for each in advice if "h" in each)


def test_a_bias_that_cannot_be_measured_is_not_green():
    assert outcome_of("langevin/unadjusted", target="heavy-tails", h=1).level == "remark"


def test_a_way_in_that_the_burn_in_drops_is_no_longer_warned_of():
    outcome = outcome_of("langevin/adjusted", dimension=1, h=1, start="1000", method="malta", burn_in=50, n=3000)
    assert codes(outcome) == ["mixed", "returned"]
    assert outcome.findings[1].values["steps"] == pytest.approx(1000, rel=0.1)  # at a drift of 1 a step


def test_the_bias_is_drawn_against_its_closed_form():
    outcome = outcome_of("langevin/unadjusted")
    variance = outcome.results["variance_x"]
    h, limit = xy(outcome, "bias_by_step", "own_limit")
    np.testing.assert_allclose(limit, 1 / (1 - h / 4))
    assert xy(outcome, "bias_by_step", "exact")[1][0] == 1
    assert xy(outcome, "bias_by_step", "this_run").ravel() == pytest.approx([1, variance.estimate])
    h, others = xy(outcome, "bias_by_step", "other_steps")
    rho = 1 - h / 2
    errors = np.sqrt(2 * (1 + rho**2) / (1 - rho**2) / 4500) / (1 - h / 4)  # of the variance of an AR(1) series
    assert (np.abs(others - 1 / (1 - h / 4)) < 4.5 * errors).all()
    at, bars = xy(outcome, "bias_by_step", None)
    assert np.ptp(bars[at == 1]) == pytest.approx(2 * 1.96 * variance.std_error)
    for label, spread in (("exact", 1), ("own_limit", 4 / 3)):
        x, y = xy(outcome, "histogram", label)
        np.testing.assert_allclose(y, stats.norm(0, math.sqrt(spread)).pdf(x), atol=1e-9)


def test_a_blow_up_is_drawn_in_powers_of_ten():
    outcome = outcome_of("langevin/unadjusted", h=6, chains=1, start="1000")
    steps, sizes = xy(outcome, "escape", "chain")
    np.testing.assert_allclose(sizes, 3 + steps * math.log10(2), atol=0.01)


def test_the_drift_is_drawn_with_and_without_its_cut():
    outcome = outcome_of("langevin/adjusted", target="light-tails", h=0.5, method="malta", n=200)
    x, centre = xy(outcome, "drift_map", "MALA")
    np.testing.assert_allclose(centre, x - x**3 / 4, atol=1e-6)
    np.testing.assert_allclose(xy(outcome, "drift_map", "MALTA")[1], x - np.clip(x**3, -2, 2) / 4, atol=1e-6)


def test_mala_is_drawn_on_its_curve_beside_the_unadjusted_chain():
    outcome = outcome_of("langevin/adjusted", dimension=3, n=2000)
    rate, jump = outcome.results["acceptance"], outcome.results["squared_jump"]
    assert max(rate.errors_off, jump.errors_off) < 4.5
    assert xy(outcome, "by_rate", "this_run").ravel() == pytest.approx([rate.estimate, jump.estimate])
    rates, jumps = xy(outcome, "by_rate", "exact")
    assert np.interp(-rate.exact, -rates, jumps) == pytest.approx(jump.exact, rel=0.01)
    x, y = heights(outcome, "histogram", "unadjusted")
    shares = np.histogram(outcome.run.unadjusted.draws[200:, 0], x.size, panel_of(outcome, "histogram").x.range)[0]
    np.testing.assert_allclose(y * (x[1] - x[0]), shares / 1800, atol=1e-9)


def test_divergences_leaps_and_energy_errors_are_counted_after_the_burn_in():
    outcome = outcome_of("langevin/hamiltonian", target="funnel", method="nuts", epsilon=0.5, n=200, burn_in=50)
    kept = {
        name: np.array([chain.steps[name][100:] for chain in outcome.run])
        for name in ("energy_error", "leaps", "accept_probability", "divergent")
    }
    assert outcome.results["divergences"].estimate == kept["divergent"].sum()
    assert outcome.results["leaps"].estimate == pytest.approx(kept["leaps"].mean())
    assert outcome.results["acceptance"].estimate == pytest.approx(kept["accept_probability"].mean())
    edges, areas = drawn.histogram_of(panel_of(outcome, "energy_error"))
    for power in (-1, 0, 1):
        assert np.interp(power, edges, areas) == pytest.approx(np.mean(np.abs(kept["energy_error"]) < 10.0**power))


def test_paths_on_a_normal_are_drawn_as_circles_in_position_and_momentum():
    outcome = outcome_of("langevin/hamiltonian", target="normal", epsilon=0.1, n=100)
    radii = np.hypot(*xy(outcome, "phase_space", "paths"))
    assert radii.size == 21
    np.testing.assert_allclose(radii, radii[0], rtol=0.005)
