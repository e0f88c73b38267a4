"""Sampling-importance-resampling and Pareto's k, against closed forms and known tails."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from simlib import SimulationError, integration, rejection
from simlib.integration import resampling
from tests.support.distribution import assert_continuous

FLAT = rejection.uniform(0, 1)
POSTERIOR = stats.beta(3, 9)


def two_of_ten(theta):
    return math.log(45) + 2 * np.log(theta) + 8 * np.log1p(-theta)


def resampled(n, size, seed=1, **options):
    return integration.importance_resample(two_of_ten, FLAT, n, size, rng=seed, **options)


@pytest.mark.parametrize("replace", [True, False])
def test_two_of_ten_under_a_flat_prior(replace):
    result = resampled(400_000, 2000, replace=replace)
    assert_continuous(result.draws, POSTERIOR)
    assert result.mean(1 / 4).errors_off < 4
    assert result.log_constant == pytest.approx(math.log(1 / 11), abs=4 * result.relative_error)


def test_choosing_by_the_squared_weights_is_noticed(monkeypatch):
    right = resampling.resample_by_weight
    monkeypatch.setattr(resampling, "resample_by_weight", lambda log_w, *rest: right(2 * log_w, *rest))
    with pytest.raises(AssertionError):
        assert_continuous(resampled(400_000, 2000).draws, POSTERIOR)


@pytest.mark.parametrize(("size", "replace"), [(100, True), (5000, True), (400, False)])
def test_the_error_of_the_mean_is_its_spread_over_runs(size, replace):
    means = [resampled(1000, size, seed, replace=replace).mean() for seed in range(400)]
    spread = np.std([mean.estimate for mean in means], ddof=1)
    assert np.mean([mean.std_error for mean in means]) == pytest.approx(spread, rel=4 / math.sqrt(800))


def test_the_distortion_without_replacement_is_that_of_the_limiting_law():
    """In the limit, half of the points are kept with the density 2·(1 − exp(−t·w))."""

    def kept(upto, t):
        return 2 * integrate.quad(lambda x: -math.expm1(-t * POSTERIOR.pdf(x)), 0, upto)[0]

    t = optimize.brentq(lambda t: kept(1, t) - 1, 0.1, 100)
    x = np.linspace(0.02, 0.8, 40)
    cdf = np.array([kept(upto, t) for upto in x])
    result = resampled(40_000, 20_000, replace=False)
    error = 4 * 0.5 / math.sqrt(20_000)
    assert (result.draws[:, None] <= x).mean(axis=0) == pytest.approx(cdf, abs=error)
    assert resampling.distortion(result) == pytest.approx(np.abs(cdf - POSTERIOR.cdf(x)).max(), abs=error)


@pytest.mark.parametrize("k", [-0.3, 0.2, 0.5, 0.7, 1.2])
def test_pareto_k_finds_a_known_tail_with_the_error_that_it_claims(k):
    rng = np.random.default_rng(1)
    fits = [integration.pareto_k(stats.genpareto(k).rvs(20_000, rng)) for _ in range(60)]
    found = np.array([fit.estimate for fit in fits])
    error = np.nanmean([fit.std_error for fit in fits])
    pull = 10 * (0.5 - k) / (resampling.tail_size(20_000) + 10)
    assert found.mean() == pytest.approx(k + pull, abs=4 * error / math.sqrt(60))
    assert found.std(ddof=1) == pytest.approx(error, rel=4 / math.sqrt(120))


def test_pareto_k_of_an_exponential_under_a_lighter_one():
    """For Exp(1) under Exp(rate), the weights are exactly Pareto, with k = 1 − 1/rate."""
    result = integration.importance_resample(stats.expon(), rejection.exponential(0, 1 / 4), 200_000, 1, rng=1)
    k = integration.pareto_k(result.chances)
    assert k.estimate == pytest.approx(3 / 4, abs=4 * k.std_error)


@pytest.mark.parametrize("weights", [[], [1, 2, 3], np.ones(100), np.zeros(100), 1 + 1e-15 * np.arange(100)])
def test_weights_without_a_tail_have_no_k(weights):
    assert math.isnan(integration.pareto_k(weights).estimate)


@pytest.mark.parametrize(
    ("log_f", "code"),
    [
        (stats.uniform(5, 1), "all_weights_zero"),
        (stats.uniform(0, 0.2), "too_few_to_resample"),
        (lambda x: np.where(x > 0.5, np.inf, 0.0), "weight_infinite"),
    ],
)
def test_weights_that_cannot_be_resampled_are_refused(log_f, code):
    with pytest.raises(SimulationError) as raised:
        integration.importance_resample(log_f, FLAT, 100, 50, replace=False, rng=1)
    assert raised.value.code == code
