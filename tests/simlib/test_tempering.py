"""Parallel tempering keeps its target, and each rung follows its own law."""

import math

import numpy as np
import pytest

from simlib import SimulationError, diagnostics, mcmc, targets
from simlib.mcmc.tempering import tempering
from tests.support.invariance import assert_invariant, assert_not_invariant, with_fault

T = np.array([1.0, 3.0, 9.0])


def draw_ladders(n, rng):
    """Tempering turns Gamma(3, 1) into Gamma(2/T + 1, 1/T)."""
    return rng.gamma(2 / T + 1, T, (n, 3))


def log_gamma(x):
    return 2 * math.log(x) - x if x > 0 else -math.inf


def kernel(sweeps):
    """Four sweeps from a state for each rung."""

    def move(x, rng):
        jumps = np.sqrt(T) * rng.standard_normal((4, 3))
        return list(sweeps(log_gamma, x, T, jumps, 1 - rng.random((4, 2, 3))))[-1][0]

    return move


def test_the_whole_ladder_keeps_the_product_of_its_laws():
    assert_invariant(draw_ladders, kernel(tempering))


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("(1 / T[k] - 1 / T[k + 1])", "(1 / T[k + 1] - 1 / T[k])"),
        ("(log_fy - log_fx[k]) / T[k]", "log_fy - log_fx[k]"),
        ("log_fx[k], log_fx[k + 1] = log_fx[k + 1], log_fx[k]", "pass"),
    ],
)
def test_a_wrong_ladder_is_noticed(right, wrong):
    assert_not_invariant(draw_ladders, kernel(with_fault(tempering, right, wrong)), size=4000)


def test_only_the_coldest_rung_has_the_mean_of_the_separated_modes():
    f = targets.named("separated-modes")
    ladder = mcmc.parallel_tempering(f, -6, 20_000, temperatures=[1, 4, 16, 64], scale=2, rng=1)
    assert diagnostics.mean_estimate(ladder.draws[500:, 0], 2.4).errors_off < 4
    assert diagnostics.mean_estimate(ladder.steps["states"][500:, :, 0].mean(axis=1), 2.4).errors_off > 10


def test_a_normal_in_the_plane_has_the_variances_and_swap_rates_of_theory():
    steps = mcmc.parallel_tempering(targets.normal(2), [0, 0], 10_000, temperatures=T, scale=1.7, rng=1).steps
    for k in range(3):
        assert diagnostics.variance_estimate(steps["states"][:, k, 1], T[k]).errors_off < 4
    for k in range(2):  # −ln f is exponential with mean T, so the rate is 2T/(T + T′)
        taken = steps["swapped"][steps["offered"][:, k], k]
        assert diagnostics.mean_estimate(taken.astype(float), 0.5).errors_off < 4
    assert not (steps["swapped"] & ~steps["offered"]).any()


def test_replicas_and_round_trips_agree_with_following_each_swap():
    ladder = mcmc.parallel_tempering(targets.normal(1), 0, 301, temperatures=[1, 2, 4, 8], rng=1)
    order = [0, 1, 2, 3]
    heading = {0: "up"}
    trips = 0
    for swapped, recorded in zip(ladder.steps["swapped"], ladder.steps["replica"], strict=True):
        for k in np.flatnonzero(swapped):
            order[k], order[k + 1] = order[k + 1], order[k]
        assert order == recorded.tolist()
        trips += heading.get(order[0]) == "down"
        heading[order[0]] = "up"
        if order[-1] in heading:
            heading[order[-1]] = "down"
    assert mcmc.round_trips(ladder) == trips > 20


@pytest.mark.parametrize("temperatures", [[1], [2, 4], [1, 4, 2], 3])
def test_a_bad_ladder_is_refused(temperatures):
    with pytest.raises(SimulationError) as caught:
        mcmc.parallel_tempering(targets.normal(1), 0, 10, temperatures=temperatures, rng=1)
    assert caught.value.code == "not_a_ladder"
