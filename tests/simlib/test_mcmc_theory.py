"""The exact values that the labs show beside their chains, against closed forms, quadrature and the chains."""

import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from simlib import Estimate, SimulationError, Target, mcmc, targets
from simlib.diagnostics import mean_estimate, variance_estimate

pytestmark = pytest.mark.filterwarnings("error")

NORMAL = targets.named("normal")


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def close(estimate):
    return estimate.errors_off < 4.5


def student(scale, centre=0):
    return lambda y: stats.t.logpdf(y, 3, centre, scale).sum(axis=1)


def normal(scale):
    return lambda y: stats.norm.logpdf(y, 0, scale).sum(axis=1)


def test_the_best_random_walk_step():
    ell = np.linspace(2, 3, 1001)
    line, space = mcmc.random_walk_efficiency(ell, [1]), mcmc.random_walk_efficiency(ell / 100, np.ones(10_000))
    np.testing.assert_allclose(line.acceptance, 2 / np.pi * np.arctan(2 / ell))
    np.testing.assert_allclose(10_000 * space.squared_jump, 2 * ell**2 * special.ndtr(-ell / 2), rtol=1e-3)
    assert line.acceptance[line.squared_jump.argmax()] == pytest.approx(0.44, abs=0.005)
    assert ell[space.squared_jump.argmax()] == pytest.approx(2.38, abs=0.005)
    assert space.acceptance[space.squared_jump.argmax()] == pytest.approx(0.234, abs=0.0005)


def agrees(chain, efficiency):
    jumps = (chain.draws - chain.previous)[:, 0] ** 2
    return close(mean_estimate(chain.accepted, efficiency.acceptance)) and close(
        mean_estimate(jumps, efficiency.squared_jump)
    )


def test_random_walk_efficiency_with_unequal_scales(rng):
    chain = mcmc.random_walk(targets.normal(3, [2, 1, 0.2]).log_density, [0, 0, 0], 40_000, scale=0.7, rng=rng)
    assert agrees(chain, mcmc.random_walk_efficiency(0.7, [2, 1, 0.2]))
    assert not agrees(chain, mcmc.random_walk_efficiency(0.7, [0.2, 1, 2]))


@pytest.mark.parametrize(("h", "d"), [(3, 1), (1.2, 10), (6, 2)])
def test_mala_efficiency(h, d, rng):
    target = targets.normal(d)
    assert agrees(
        mcmc.mala(target.log_density, target.gradient, np.ones(d), 20_000, h=h, rng=rng), mcmc.mala_efficiency(h, d)
    )


def test_the_best_mala_step():
    mala = mcmc.mala_efficiency(np.linspace(1e-3, 5e-3, 2000), 10**9)
    assert mala.acceptance[mala.squared_jump.argmax()] == pytest.approx(0.574, abs=0.001)


def test_the_langevin_limit_on_normals():
    assert mcmc.langevin_limit(NORMAL, 2).variance == pytest.approx(2)
    assert mcmc.langevin_limit(NORMAL, 4).variance == math.inf
    typed = mcmc.langevin_limit(Target.from_text("exp(-(x - 50)^2/8)"), 2)
    assert (typed.mean, typed.variance) == pytest.approx((50, 4 / (1 - 2 / 16)))
    nearly = mcmc.langevin_limit(Target.from_text("exp(-x^2/2 + 0.0001*cos(x))"), 2)  # goes by quadrature
    assert nearly.variance == pytest.approx(2, rel=1e-3)
    assert nearly.pdf(np.array([1.0])) == pytest.approx(stats.norm.pdf(1, 0, math.sqrt(2)), rel=1e-3)


@pytest.mark.parametrize(
    ("text", "h"), [("exp(-(x^2 - 1.8xy + y^2)/0.38)", 0.35), ("exp(-x^4/4)", 0.15), ("e^x/(1 + e^x)^4", 2.5)]
)
def test_the_langevin_limit_against_the_chain(text, h, rng):
    target = Target.from_text(text)
    limit, x = (
        mcmc.langevin_limit(target, h),
        mcmc.unadjusted_langevin(target.gradient, target.start, 60_000, h=h, rng=rng),
    )
    assert close(mean_estimate(x.draws[:, 0], limit.mean))
    assert close(variance_estimate(x.draws[:, 0], limit.variance))


@pytest.mark.parametrize(("text", "h"), [("exp(-x^4/4)", 1), ("exp(-x^2/2) * (x > 0)", 0.1), ("1/(1 + x^2)", 0.1)])
def test_no_langevin_limit_is_claimed_where_there_is_none_to_vouch_for(text, h):
    assert math.isnan(mcmc.langevin_limit(Target.from_text(text), h).variance)


def test_independence_theory_on_a_normal():
    theory = mcmc.independence_theory(NORMAL, normal(3), [0], 10)
    assert theory.bound == pytest.approx(3)
    assert theory.acceptance == pytest.approx(4 / math.pi * math.atan(1 / 3), abs=1e-4)
    np.testing.assert_allclose(
        theory.distance, (1 - 1 / 3) ** np.arange(11), atol=1e-4
    )  # attained from the worst start


@pytest.mark.parametrize("name", targets.NAMES)
def test_the_independence_sampler_beats_its_bounds(name, rng):
    target = targets.named(name)
    theory = mcmc.independence_theory(target, student(3), target.start, 30)
    x = target.draw(20_000, rng=rng)
    y = 3 * rng.standard_t(3, x.shape)
    log_wx, log_wy = (target.log_densities(z) - target.log_normaliser - student(3)(z) for z in (x, y))
    assert max(log_wx.max(), log_wy.max()) <= math.log(theory.bound) + 1e-9
    if name != "funnel":  # whose neck is too narrow for the quadrature
        assert close(Estimate.of_mean(np.exp(np.minimum(log_wy - log_wx, 0)), theory.acceptance))
        assert log_wx.max() > math.log(theory.bound) - 0.5
        assert theory.acceptance >= 1 / theory.bound
        assert (theory.distance <= (1 - 1 / theory.bound) ** np.arange(31) + 1e-3).all()


@pytest.mark.parametrize(
    ("target", "log_g"),
    [
        (NORMAL, normal(0.99)),
        (targets.named("heavy-tails"), normal(50)),
        (targets.named("banana"), normal(10)),
        (Target.from_text("1/(1 + x^2)"), student(1)),
        (Target.from_text("x^(-0.1) * (0 < x < 1)"), student(1)),
    ],
)
def test_an_unbounded_weight_is_found(target, log_g):
    assert mcmc.independence_theory(target, log_g, target.start, 1).bound == math.inf


def test_a_proposal_equal_to_the_target_has_bound_one():
    assert mcmc.independence_theory(NORMAL, normal(1), [0], 1).bound == pytest.approx(1)


def test_the_normal_posterior_against_quadrature(rng):
    data = rng.normal(5, 2, 30)
    posterior = mcmc.NormalPosterior(data)
    mu, v = np.linspace(0, 10, 161), np.geomspace(0.3, 60, 161)
    log = stats.norm.logpdf(data[:, None, None], mu[:, None], np.sqrt(v)).sum(axis=0) + stats.invgamma.logpdf(
        v, 2, scale=5
    )
    joint = np.exp(log) / integrate.simpson(integrate.simpson(np.exp(log), x=v), x=mu)
    of_mu, of_v = integrate.simpson(joint, x=v), integrate.simpson(joint.T, x=mu)
    np.testing.assert_allclose(posterior.marginal(0, mu), of_mu, atol=1e-4)
    np.testing.assert_allclose(posterior.marginal(1, v), of_v, atol=1e-4)
    assert posterior.mean == pytest.approx(
        [integrate.simpson(mu * of_mu, x=mu), integrate.simpson(v * of_v, x=v)], 1e-4
    )
    for function in (posterior.log_density, posterior.log_of_product):
        assert function([mu[70], v[80]]) - function([mu[90], v[60]]) == pytest.approx(log[70, 80] - log[90, 60])
        assert function([5, -1]) == -math.inf


def test_the_product_underflows_where_the_sum_of_logs_does_not(rng):
    posterior = mcmc.NormalPosterior(rng.normal(5, 2, 10_000))
    assert posterior.log_of_product([5, 4]) == -math.inf
    chain = mcmc.random_walk(posterior.log_density, [2, 2], 12_000, scale=[0.04, 0.1], rng=rng)
    assert close(mean_estimate(chain.draws[2000:, 1], posterior.mean[1]))
    with pytest.raises(SimulationError, match="one or more numbers"):
        mcmc.NormalPosterior([])
