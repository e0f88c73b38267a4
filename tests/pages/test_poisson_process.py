"""The Poisson process lab's exact values and figure, read back."""

import numpy as np
import pytest
from scipy import stats

from simlib import SimulationError
from tests.support.labs import outcome_of, render
from tests.support.panels import xy

LAB = "markov/poisson-process"


def test_the_default_is_drawn_against_its_closed_forms():
    outcome = outcome_of(LAB)
    assert outcome.results["mean_count"].exact == pytest.approx(3 * np.pi)
    assert outcome.results["probability"].exact == pytest.approx(0.092224, abs=1e-6)

    def area(t):
        return 1.5 * t + 0.75 * np.sin(2 * t)

    t, means = xy(outcome, "first_paths", "exact")
    np.testing.assert_allclose(means, area(t), atol=1e-4)
    assert xy(outcome, "first_paths", "first")[1, -1] == outcome.draws()["count"][0]
    middles, rates = xy(outcome, "rate_over_time", "draws")
    half = middles[0]
    expected = 2000 * (area(middles + half) - area(middles - half))
    assert stats.chi2.sf(((2000 * 2 * half * rates - expected) ** 2 / expected).sum(), 40) > 1e-4


@pytest.mark.parametrize(
    ("intensity", "code"),
    [
        ("cos(t)", "not_an_intensity"),
        ("0", "intensity_zero"),
        ("1/sqrt(t)", "intensity_unbounded"),
        ("exp(t^2)", "too_many_arrivals"),
    ],
)
def test_an_unusable_intensity_is_named(intensity, code):
    with pytest.raises(SimulationError) as caught:
        _ = outcome_of(LAB, intensity=intensity).results
    assert caught.value.code == code


@pytest.mark.parametrize(
    "settings",
    [
        {"intensity": "2"},
        {"intensity": "1 + 2(t > 3)"},
        {"method": "uniforms", "rate": 0.01, "horizon": 0.01},
        {"bound": 0.01, "intensity": "0.01", "horizon": 0.01},
    ],
)
def test_flat_jumping_and_nearly_empty_processes_fit(settings):
    outcome = outcome_of(LAB, paths=200, **settings)
    assert render(outcome, "en")
    assert outcome.level == "good"
