"""The summary of independent replicates, against SciPy and against the spread of many samples."""

import math

import numpy as np
import pytest
from scipy import stats

from simlib import SimulationError
from simlib.convergence import summaries
from simlib.convergence.summaries import summarise


def worst_calibration(law, parts):
    """Of these summaries, the largest factor between the error that is claimed and the one that is made."""
    rng = np.random.default_rng(1)
    found = [summarise(law.rvs(2000, random_state=rng)) for _ in range(300)]
    exact = dict(zip(("median", "low", "high"), law.ppf([0.5, 0.025, 0.975]), strict=True))
    exact |= {"mean": law.mean(), "sd": law.std()}
    factors = []
    for part in parts:
        results = [getattr(summary, part) for summary in found]
        made = math.sqrt(np.mean([(result.estimate - exact[part]) ** 2 for result in results]))
        factors.append(abs(math.log(np.nanmean([result.std_error for result in results]) / made)))
    return math.exp(max(factors))


@pytest.mark.parametrize(
    ("law", "parts"),
    [(stats.gamma(3), ("mean", "sd", "median", "low", "high")), (stats.bernoulli(0.2), ("mean", "sd"))],
)
def test_the_errors_are_the_spread_over_many_samples(law, parts):
    assert worst_calibration(law, parts) < 1.18  # four errors of an sd from 300 samples


def test_an_error_that_forgets_the_square_root_is_noticed(monkeypatch):
    monkeypatch.setattr(summaries, "mean_and_error", lambda x: (x.mean(), x.std(), x.std() / len(x)))
    assert worst_calibration(stats.gamma(3), ("mean",)) > 1.18


def test_the_tails_shape_is_near_scipys_fit():
    x = stats.genpareto(0.6).rvs(40_000, random_state=1)
    top = np.sort(x)[-601:]
    assert summaries._pareto_shape(x) == pytest.approx(stats.genpareto.fit(top[1:] - top[0], floc=0)[0], abs=0.02)


@pytest.mark.parametrize(
    ("law", "least", "most"),
    [
        (stats.cauchy(), 40, 40),
        (stats.pareto(1.5), 36, 40),
        (stats.norm(), 0, 0),
        (stats.expon(), 0, 0),
        (stats.poisson(0.02), 0, 0),
        (stats.t(5), 0, 2),
    ],
)
def test_tails_with_no_variance_are_told_from_light_ones(law, least, most):
    rng = np.random.default_rng(1)
    found = [summarise(law.rvs(10_000, random_state=rng)) for _ in range(40)]
    assert least <= sum(summary.heavy for summary in found) <= most
    assert all(math.isnan(summary.mean.std_error) == summary.heavy for summary in found)


def test_constant_infinite_and_undefined_values():
    assert summarise([2, 2, 2]).sd.estimate == 0
    assert math.isnan(summarise([2, 2, 2]).mean.std_error)
    with_infinity = summarise([1, 2, 3, 4, math.inf])
    assert (with_infinity.mean.estimate, with_infinity.median.estimate) == (math.inf, 3)
    with pytest.raises(SimulationError, match="undefined"):
        summarise([1, math.nan])
