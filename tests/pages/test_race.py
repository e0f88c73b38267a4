import math

import numpy as np
import pytest

from pages.diagnostics._judging import key
from simlib import SimulationError, diagnostics, mcmc
from simulario.labs.catalogue import words_for
from simulario.text.translation import LANGUAGES
from tests.support.labs import codes, outcome_of, render
from tests.support.panels import layers, xy

RACE = "diagnostics/race"


def test_every_listed_sampler_races_on_the_same_budget():
    outcome = outcome_of(RACE, target="normal", samplers=tuple(mcmc.SAMPLERS), budget=2000)
    assert list(outcome.run) == list(mcmc.SAMPLERS)
    for name, entry in outcome.run.items():
        assert 0.93 * 8000 < entry.evaluations <= 8000
        assert not outcome.results[f"mean_{name.replace('-', '_')}"].errors_off > 4.5
    scores = [result.estimate for name, result in outcome.results.items() if name.startswith("efficiency")]
    assert scores == sorted(scores, reverse=True)


def test_a_biased_sampler_cannot_win():
    outcome = outcome_of(RACE, target="normal", samplers="ula", budget=2000)
    assert codes(outcome) == ["inexact"]
    assert math.isnan(outcome.results["mean_ula"].exact)


def test_a_race_in_which_everyone_blows_up_still_renders():
    outcome = outcome_of(RACE, samplers="ula", stretch=10, budget=2000)
    assert codes(outcome) == ["blew_up"]
    assert render(outcome, "en")["steps"] > 0
    assert len(outcome.draws()["x"]) == 0


@pytest.mark.parametrize("text", ["hmc,mala", "mala hmc", "hmc, mala, hmc"])
def test_the_samplers_are_a_set(text):
    settings = outcome_of(RACE, samplers=text).settings
    assert settings.values["samplers"] == ("mala", "hmc")
    assert settings.query()["samplers"] == "mala,hmc"
    assert {words_for(language, RACE).label(settings.shown("samplers")) for language in LANGUAGES} == {"MALA, HMC"}


@pytest.mark.parametrize("text", ["", "mala,slice"])
def test_an_unknown_sampler_or_none_is_refused(text):
    with pytest.raises(SimulationError, match="not one of"):
        outcome_of(RACE, samplers=text)


def test_a_sampler_that_hardly_moves_is_not_the_winner_s_yardstick():
    outcome = outcome_of(RACE, samplers="independence,mala", stretch=10, budget=2000)
    assert codes(outcome) == ["leader", "doubtful"]


def test_a_sampler_that_diverges_cannot_win():
    outcome = outcome_of(RACE, target="banana", samplers="hmc", stretch=1.3, budget=4000)
    assert codes(outcome) == ["nobody", "divergent"]


def test_a_sampler_that_passes_far_from_the_exact_mean_is_told_so():
    outcome = outcome_of(RACE, target="separated-modes", starts="mode")
    (wrong,) = [finding.values for finding in outcome.findings if finding.code == "wrong_mean"]
    assert wrong["name"].key == "option.samplers.hmc"
    assert wrong["rhat"] < 1.01 and wrong["errors"] > 100
    assert "good" not in {finding.level for finding in outcome.findings}


def test_the_scores_bars_intervals_and_errors_are_each_sampler_s_own():
    outcome = outcome_of(RACE, target="banana", samplers="random-walk,independence", budget=2000)
    order = sorted(outcome.run, key=lambda name: outcome.results[key("efficiency", name)].estimate)
    bars = [layer for layer in layers(outcome, "efficiency", None) if layer.kind == "area"]
    names = [layer.data["texts"][0] for layer in layers(outcome, "efficiency", None) if layer.kind == "labels"]
    intervals = [layer for layer in layers(outcome, "estimates", None) if layer.kind == "line"]
    for name, bar, written, interval in zip(order, bars, names, intervals, strict=True):
        entry, mean = outcome.run[name], outcome.results[key("mean", name)]
        x = entry.draws[:, :, 0]
        score = 1000 * min(diagnostics.ess_bulk(x), diagnostics.ess_bulk(entry.draws[:, :, 1])) / entry.evaluations
        assert written.key == f"option.samplers.{name}"
        assert np.nanmax(bar.data["x"]) == outcome.results[key("efficiency", name)].estimate
        assert np.nanmax(bar.data["x"]) == pytest.approx(score, abs=0.12)
        assert (mean.estimate, mean.std_error) == pytest.approx((x.mean(), diagnostics.summary(x).mcse_mean))
        assert interval.data["x"][:2] == pytest.approx(mean.estimate + np.array([-1.96, 1.96]) * mean.std_error)
        error = xy(outcome, "error_by_cost", written.key)[1][-1]
        assert error == pytest.approx(math.sqrt(np.mean(x.mean(axis=1) ** 2)))
    for name, row in zip(order[::-1], outcome.figure.tables[0].rows, strict=True):
        assert row[0].key == f"option.samplers.{name}"
        assert row[5:] == [outcome.results[key(part, name)] for part in ("efficiency", "rhat", "mean")]
