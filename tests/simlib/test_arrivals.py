"""The Poisson process and its queue, against their exact laws."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from simlib import Estimate, SimulationError, diagnostics, markov
from simlib.markov.queueing import wait_moments
from tests.support.distribution import assert_continuous, assert_discrete
from tests.support.invariance import with_fault


def wave(t):
    return 3 * np.cos(t) ** 2


@pytest.mark.parametrize("method", ["gaps", "uniforms"])
def test_a_constant_rate_gives_poisson_counts_and_exponential_gaps(method):
    arrivals = markov.poisson_process(1.5, 4, 4000, method=method, rng=1)
    assert_discrete(arrivals.counts, stats.poisson(6))
    times = markov.poisson_process(1.5, 3000, method=method, rng=2).times
    assert_continuous(np.diff(times, prepend=0), stats.expon(scale=1 / 1.5))


def test_thinning_gives_the_count_and_the_times_of_its_intensity():
    arrivals = markov.thinned_process(wave, 3, 2 * math.pi, 5000, rng=1)
    assert_discrete(arrivals.counts, stats.poisson(3 * math.pi))
    assert Estimate.of_mean(arrivals.counts <= 5, 0.092224).errors_off < 4
    t = arrivals.times
    assert stats.kstest((t + np.sin(2 * t) / 2) / (2 * math.pi), "uniform").pvalue > 1e-4


def test_a_low_bound_cuts_the_intensity_off():
    counts = markov.thinned_process(wave, 2, 2 * math.pi, 2000, rng=1).counts
    cut = 4 * integrate.quad(lambda t: min(wave(t), 2), 0, math.pi / 2)[0]
    assert Estimate.of_mean(counts, cut).errors_off < 4
    assert Estimate.of_mean(counts, 3 * math.pi).errors_off > 10


def test_keeping_the_arrival_that_passes_the_horizon_is_noticed():
    wrong = with_fault(markov.poisson_process, "return np.array(times)", "return np.array([*times, t])")
    with pytest.raises(AssertionError):
        assert_discrete(wrong(1.5, 4, 2000, rng=1).counts, stats.poisson(6))


def test_lindley_agrees_with_the_clock():
    queue = markov.single_server(0.8, 1, 500, rng=1)
    free_at = 0
    for arrival, service, wait in zip(np.cumsum(queue.gaps) - queue.gaps, queue.services, queue.waits, strict=True):
        begins = max(arrival, free_at)
        assert wait == pytest.approx(begins - arrival, abs=1e-9)
        free_at = begins + service


def test_arrivals_at_four_fifths_of_the_service_rate_wait_four_services():
    assert wait_moments(0.8, 1) == pytest.approx((4, 24, 1976))
    assert diagnostics.mean_estimate(markov.single_server(0.8, 1, 200_000, rng=1).waits, 4).errors_off < 4
    wrong = with_fault(markov.single_server, "wait + service - gap", "service - gap")
    assert diagnostics.mean_estimate(wrong(0.8, 1, 20_000, rng=1).waits, 4).errors_off > 10


def test_the_variance_of_the_mean_wait_is_that_of_independent_queues():
    means = [markov.single_server(1, 2, 2000, rng=seed).waits.mean() for seed in range(400)]
    _, variance, of_mean = wait_moments(1, 2)
    assert Estimate.of_variance(means, of_mean / 2000).errors_off < 4
    assert Estimate.of_variance(means, variance / 2000).errors_off > 6


@pytest.mark.parametrize(
    ("call", "code"),
    [
        (lambda: markov.poisson_process(0, 1, rng=1), "not_positive"),
        (lambda: markov.poisson_process(1, 1, method="thinning", rng=1), "arrivals_method"),
        (lambda: markov.poisson_process(1e6, 1e6, rng=1), "arrivals_beyond_memory"),
        (lambda: markov.thinned_process(np.cos, 1, 50, rng=1), "not_an_intensity"),
        (lambda: markov.single_server(1, 1, 0, rng=1), "too_small"),
    ],
)
def test_bad_input_is_named(call, code):
    with pytest.raises(SimulationError) as caught:
        call()
    assert caught.value.code == code
