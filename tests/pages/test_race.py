import math

import pytest

from simlib import SimulationError, mcmc
from simulario.catalogue import words_for
from simulario.translation import LANGUAGES
from tests.support.labs import codes, outcome_of, render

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
