"""The test of fit: its false alarms, its power, and its parts. benchmarks/your_draws.py is the full study."""

import math
from functools import partial

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from benchmarks.your_draws import GAMMA, NORMAL, autoregression, flagged
from pages.workshop._samplers import MISTAKEN
from simlib import SimulationError, Target, diagnostics

RUNS = 300


@pytest.mark.parametrize(("phi", "n"), [(0, 200), (0.9, 2000)])
def test_about_one_right_sampler_in_twenty_is_flagged(phi, n):
    ours, kolmogorov, _ = flagged(partial(autoregression, phi), NORMAL, n, RUNS)
    assert 0 < ours < 0.05 + 3 * math.sqrt(0.05 * 0.95 / RUNS)
    assert phi == 0 or kolmogorov > 0.5, "a test that ignores the correlation must fail here"


@pytest.mark.parametrize("name", MISTAKEN)
def test_each_usual_mistake_is_flagged(name):
    assert flagged(MISTAKEN[name], GAMMA, 10_000, 4)[0] == 1


def test_the_scores_of_independent_draws_are_neymans():
    u = np.random.default_rng(1).random(20_000) ** 1.05
    fit = diagnostics.fit_test(u, stats.uniform())
    scores = [math.sqrt(12) * (u - 0.5), math.sqrt(5) * (6 * u**2 - 6 * u + 1)]
    assert fit.z[:2] == approx(math.sqrt(u.size) * np.mean(scores, axis=1), rel=0.08)


def test_a_draw_in_a_gap_is_outside_and_one_rounded_to_an_end_is_not():
    target = Target.from_text("(0 < x < 1) + (2 < x < 3)")
    x = target.draw(500, rng=1).ravel()
    x[:4] = [0, 1, 2, 3]
    assert diagnostics.fit_test(x, target).p_value > 0.001
    x[7:9] = [1.5, -0.1]
    fit = diagnostics.fit_test(x, target)
    assert np.flatnonzero(fit.outside).tolist() == [7, 8]
    assert fit.p_value == 0


@pytest.mark.parametrize(
    ("draws", "law", "code"),
    [
        ([0.5] * 5, stats.norm(), "fit_too_few"),
        ([0.5] * 30 + [math.nan], stats.norm(), "fit_too_few"),
        (range(30), stats.poisson(3), "fit_needs_cdf"),
    ],
)
def test_what_cannot_be_tested_is_refused(draws, law, code):
    with pytest.raises(SimulationError) as raised:
        diagnostics.fit_test(draws, law)
    assert raised.value.code == code
