"""The Gibbs labs against known values and against each other, and with a visitor's data."""

import math

import numpy as np
import pytest

from simlib import SimulationError
from simulario.data import Upload
from tests.support.labs import codes, outcome_of, render


def own(lab, text, **values):
    return outcome_of(f"gibbs/{lab}", upload=Upload("mine.csv", text), data="own", **values)


def column(values):
    return "x\n" + "\n".join(repr(float(value)) for value in values)


@pytest.mark.parametrize(
    ("lab", "values", "name", "exact"),
    [
        ("bivariate-normal", {"rho": 0.9}, "lag_one", 0.81),
        ("bivariate-normal", {"rho": 0.9, "thin": 3}, "lag_one", 0.81**3),
        ("bivariate-normal", {"rho": 0.9, "thin": 2, "stale": True}, "lag_one", 0.81),
        ("auto-exponential", {}, "mean_y_1", 0.538069),
        ("auto-exponential", {"dimension": "2"}, "mean_y_1", 0.676875),
        ("pumps", {}, "mean_beta", 0.223842),
        ("pumps", {}, "rate_1", 0.06346),
        ("pumps", {}, "rate_10", 2.14885),
    ],
)
def test_known_values(lab, values, name, exact):
    result = outcome_of(f"gibbs/{lab}", **values).results[name]
    assert result.exact == pytest.approx(exact, abs=6e-6)
    assert result.errors_off < 4.5


@pytest.mark.parametrize("name", ["mean_mu", "mean_variance"])
def test_gibbs_and_metropolis_agree_on_the_normal_posterior(name):
    one, other = (outcome_of(lab).results[name] for lab in ("gibbs/normal-model", "metropolis/normal-posterior"))
    assert one.exact == pytest.approx(other.exact, rel=1e-7)
    assert abs(one.estimate - other.estimate) < 4.5 * math.hypot(one.std_error, other.std_error)


@pytest.mark.parametrize("lab", ["bivariate-normal", "auto-exponential"])
def test_every_single_step_would_be_accepted(lab):
    assert outcome_of(f"gibbs/{lab}").results["step_acceptance"].estimate == 1


def test_redrawn_data_give_the_prior_as_the_limit():
    outcome = outcome_of("gibbs/pumps", redraw_data=True, n=200)
    assert (codes(outcome), outcome.results["mean_beta"].exact) == (["prior_sampled"], 1 / 40)


def test_the_normal_model_follows_a_change_of_units_and_origin():
    y = np.array([3.1, 6.4, 5.0, 7.7, 4.2, 2.9])
    plain, moved = own("normal-model", column(y)), own("normal-model", column(1e8 + 10 * y), rate=500)
    assert moved.results["mean_mu"].estimate - 1e8 == pytest.approx(10 * plain.results["mean_mu"].estimate)
    assert moved.results["mean_variance"].exact == pytest.approx(100 * plain.results["mean_variance"].exact)


@pytest.mark.parametrize(
    ("lab", "text", "code"),
    [
        ("normal-model", column([4, 4, 4, 4, 4]), "prior_dominates"),
        ("normal-model", column([4]), "no_error_bar"),
        ("herds", column([0, 0, 0]), "mixed"),
        ("herds", column([7]), "mixed"),
        ("herds", column([0, 3, 10**9]), "overdispersed"),
        ("pumps", "failures,time\n0,2\n0,5\n3,1", "mixed"),
        ("pumps", "tiempo;fallas\n2,5;4", "mixed"),
    ],
)
def test_awkward_data_give_a_result(lab, text, code):
    outcome = own(lab, text)
    assert code in codes(outcome)
    assert render(outcome, "es")
    assert not any(result.errors_off > 4.5 for result in outcome.results.values())


@pytest.mark.parametrize(
    ("lab", "text", "values", "code"),
    [
        ("herds", column([1, 2.5]), {}, "gibbs_counts"),
        ("herds", column([1, -2]), {}, "gibbs_counts"),
        ("herds", column(range(41)), {}, "too_many_groups"),
        ("herds", column([1, 2]), {"herd": 3}, "no_such_group"),
        ("pumps", "failures,time\n1,0\n2,3", {}, "gibbs_not_positive"),
        ("normal-model", column([4]), {"shape": 0.01}, "variance_unconstrained"),
    ],
)
def test_unusable_data_are_explained(lab, text, values, code):
    with pytest.raises(SimulationError) as caught:
        render(own(lab, text, **values), "en")
    assert caught.value.code == code


def test_the_verdict_and_the_scene_name_the_same_least_watched_pump():
    outcome = outcome_of("gibbs/pumps", n=200)
    assert outcome.findings[-1].values["pump"] == outcome.scene().values["pump"] == 8


def test_the_auto_exponential_legend_leaves_the_chains_to_their_tags():
    panels = outcome_of("gibbs/auto-exponential", n=200).figure.panels
    labels = {getattr(layer.label, "key", layer.label) for panel in panels for layer in panel.layers}
    assert "chain" not in labels
    assert len(labels - {None}) <= 7
