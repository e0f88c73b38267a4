"""Every exact kernel keeps its target, and stops doing so when a fault is planted in its source."""

import math
from functools import partial

import numpy as np
import pytest

from simlib import Target, mcmc, targets
from tests.support.invariance import assert_invariant, assert_not_invariant, invariance_p_value, with_fault

pytestmark = pytest.mark.filterwarnings("error")


def growing_steps(sampler, target, x, rng):
    """Steps whose size grows with |x|, so that q is far from symmetric."""

    def spread(x):
        return 0.3 + 0.5 * math.hypot(*x)

    def log_q(y, x):
        return -((math.dist(x, y) / spread(x)) ** 2) / 2 - len(x) * math.log(spread(x))

    def propose(x, rng):
        return x + spread(x) * rng.standard_normal(len(x))

    return sampler(target.log_density, x, 8, propose=propose, log_q=log_q, rng=rng)


def independent(sampler, target, x, rng):
    def draw(n, rng):
        return rng.laplace(0.5, 1.2, (n, target.dimension))

    return sampler(target.log_density, x, 6, draw=draw, log_g=lambda y: -np.abs(y - 0.5).sum(axis=1) / 1.2, rng=rng)


def walk(sampler, target, x, rng, **options):
    return sampler(target.log_density, x, 20, rng=rng, **options)


def guided(sampler, target, x, rng, n=3, **options):
    return sampler(target.log_density, target.gradient, x, n, rng=rng, **options)


KERNELS = {
    "normal steps": (mcmc.random_walk, partial(walk, scale=1.5)),
    "uniform steps": (mcmc.random_walk, partial(walk, scale=2.0, step="uniform")),
    "t steps": (mcmc.random_walk, partial(walk, step="t")),
    "hastings": (mcmc.metropolis_hastings, growing_steps),
    "independence": (mcmc.independence, independent),
    "adaptive, before it adapts": (mcmc.adaptive_metropolis, walk),
    "mala": (mcmc.mala, partial(guided, n=6, h=0.6)),
    "malta": (mcmc.mala, partial(guided, n=6, h=0.6, truncate=1.0)),
    "hmc": (mcmc.hmc, partial(guided, epsilon=0.4, leaps=4)),
    "hmc, one long leap": (mcmc.hmc, partial(guided, n=6, epsilon=1.2, leaps=1)),
    "nuts": (mcmc.nuts, partial(guided, epsilon=0.45, max_depth=4)),
}
TARGETS = {name: targets.named(name) for name in targets.NAMES} | {"typed": Target.from_text("x * exp(-x) * (x > 0)")}


def parts(kernel, name, fault=None):
    (sampler, move), target = KERNELS[kernel], TARGETS[name]
    sampler = with_fault(sampler, *fault) if fault else sampler
    return lambda size, rng: target.draw(size, rng=rng), partial(move, sampler, target)


@pytest.mark.parametrize("name", ["normal", "two-hills", "typed"])
@pytest.mark.parametrize("kernel", KERNELS)
def test_the_kernel_keeps_its_target(kernel, name):
    assert_invariant(*parts(kernel, name), size=800 if name == "typed" else 2000)


@pytest.mark.parametrize("name", TARGETS)
def test_every_sampler_takes_every_target(name):
    """Kernels that each keep the target keep it when one of them is picked at random."""
    draws, moves = zip(*(parts(kernel, name) for kernel in KERNELS), strict=True)
    assert_invariant(draws[0], lambda x, rng: moves[rng.integers(len(moves))](x, rng), size=300)


@pytest.mark.parametrize(
    ("kernel", "right", "wrong"),
    [
        ("normal steps", "x, log_fx = y, log_fy", "x = y"),
        ("normal steps", "log_ratio = log_fy - log_fx", "log_ratio = 2 * (log_fy - log_fx)"),
        ("hastings", "log_fy - log_fx + correction", "log_fy - log_fx"),
        ("hastings", "log_q(x, y) - log_q(y, x)", "log_q(y, x) - log_q(x, y)"),
        ("independence", "log_wy = log_f(y) - log_gy", "log_wy = log_f(y)"),
        ("mala", "log_fy - log_fx + correction", "log_fy - log_fx"),
        ("mala", "x, log_fx, drift_x = y, log_fy, drift_y", "x, log_fx = y, log_fy"),
        ("malta", "y = x + drift + noise", "y = x + drift + h**1.5 * noise"),
        ("hmc", "energy_before - energy_after", "log_fy - log_fx"),
        ("hmc", "x, log_fx, g = y, log_fy, g_end", "x, g = y, g_end"),
        ("hmc, one long leap", "x, log_fx, g = y, log_fy, g_end", "x, log_fx = y, log_fy"),
        ("nuts", "math.exp(min(-state.error, 700))", "1.0"),
    ],
)
def test_a_planted_fault_is_noticed(kernel, right, wrong):
    name = "two-hills" if kernel == "nuts" else "normal"  # on a normal, a path's weights are all but equal anyway
    assert_not_invariant(*parts(kernel, name, (right, wrong)), size=2000)


def test_unadjusted_langevin_does_not_keep_its_target():
    def move(x, rng):
        return mcmc.unadjusted_langevin(TARGETS["normal"].gradient, x, 3, h=1.5, rng=rng)

    assert_not_invariant(lambda size, rng: rng.standard_normal(size), move)


def test_the_harness_sees_a_lost_correlation_behind_right_margins():
    target = TARGETS["correlated-normal"]
    assert_not_invariant(lambda size, rng: target.draw(size, rng=rng), lambda x, rng: [x[0], rng.normal()], size=300)


def test_the_harness_refuses_a_kernel_that_stays_put():
    with pytest.raises(RuntimeError, match="hardly moves"):
        invariance_p_value(lambda size, rng: rng.random(size), lambda x, rng: x)
