import math
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from simlib import SimulationError, Target, mcmc, targets
from simlib.diagnostics import mean_estimate, variance_estimate
from simlib.mcmc.hamiltonian import leapfrog
from simlib.mcmc.racing import Sampler
from simlib.progress import watching

pytestmark = pytest.mark.filterwarnings("error")

HILLS, NORMAL, LIGHT = (targets.named(name) for name in ("two-hills", "normal", "light-tails"))
TILTED = targets.named("correlated-normal")


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def samplers(f, grad):
    cauchy = {"draw": lambda n, rng: rng.standard_cauchy((n, 2)), "log_g": lambda y: -np.log1p(y**2).sum(axis=1)}
    return {
        "random walk": partial(mcmc.random_walk, f, scale=2.0),
        "hastings": partial(mcmc.metropolis_hastings, f, propose=lambda x, rng: rng.normal(x, 2), log_q=None),
        "independence": partial(mcmc.independence, f, **cauchy),
        "adaptive": partial(mcmc.adaptive_metropolis, f),
        "ula": partial(mcmc.unadjusted_langevin, grad, h=0.02),
        "mala": partial(mcmc.mala, f, grad, h=0.2),
        "hmc": partial(mcmc.hmc, f, grad, epsilon=0.2, leaps=8),
        "nuts": partial(mcmc.nuts, f, grad, epsilon=0.2),
    }


SAMPLERS = samplers(HILLS.log_density, HILLS.gradient)


def close(estimate):
    return estimate.errors_off < 4.5


@pytest.mark.parametrize("name", [name for name in SAMPLERS if name != "ula"])
def test_moments_of_the_two_hills(name, rng):
    x = SAMPLERS[name]([1, 1], 5000 if name in ("hmc", "nuts") else 30_000, rng=rng).draws[:, 0]
    assert close(mean_estimate(x, 1.859966))
    assert close(variance_estimate(x, 2.775138))


@pytest.mark.parametrize("name", SAMPLERS)
def test_plain_functions_give_the_same_chain_and_their_calls_are_counted(name):
    calls = []

    def f(v):
        calls.append(v)
        return -(v[0] ** 2 * v[1] ** 2 + v @ v - 8 * v.sum()) / 2

    def grad(v):
        calls.append(v)
        return 4 - v * v[::-1] ** 2 - v

    plain = samplers(f, grad)[name]([1, 1], 20, rng=np.random.default_rng(1))
    np.testing.assert_allclose(plain.draws, SAMPLERS[name]([1, 1], 20, rng=np.random.default_rng(1)).draws, atol=1e-6)
    assert plain.evaluations == len(calls)


@pytest.mark.parametrize("name", SAMPLERS)
def test_the_records_tell_what_happened(name, rng):
    chain = SAMPLERS[name]([1, 1], 300, rng=rng)
    assert chain.start.tolist() == [1, 1]
    assert chain.draws.shape == (300, 2)
    np.testing.assert_array_equal(chain.accepted, (chain.draws != chain.previous).any(axis=1))
    if "proposal" in chain.steps:
        y, log_ratio = chain.steps["proposal"], chain.steps["log_ratio"]
        np.testing.assert_array_equal(chain.draws, np.where(chain.accepted[:, None], y, chain.previous))
        np.testing.assert_array_equal(chain.accepted, np.log(chain.steps["u"]) < log_ratio)
    if name in ("random walk", "hastings", "adaptive", "mala"):
        plain = HILLS.log_densities(y) - HILLS.log_densities(chain.previous)
        np.testing.assert_allclose(log_ratio, plain + chain.steps.get("log_correction", 0), atol=1e-8)
    if "drift" in chain.steps:
        slopes = np.array([HILLS.gradient(x) for x in chain.previous])
        np.testing.assert_allclose(chain.steps["drift"], slopes * (0.1 if name == "mala" else 0.01), atol=1e-9)
    if "path" in chain.steps:
        for path, before, after in zip(chain.steps["path"], chain.previous, chain.draws, strict=True):
            assert (path == before).all(axis=1).any()
            assert (path == after).all(axis=1).any()


@pytest.mark.parametrize("d", [1, 2, 3])
def test_the_walk_records_exactly_the_points_that_it_tried(d, rng):
    tried = []
    chain = mcmc.random_walk(lambda x: tried.append(x) or -(x - 1e8) @ (x - 1e8), [1e8] * d, 500, rng=rng)
    np.testing.assert_array_equal(chain.steps["proposal"], tried[1:])


@pytest.mark.parametrize("name", SAMPLERS)
def test_a_run_can_be_stopped(name, rng):
    def stop(fraction):
        if fraction > 0.3:
            raise TimeoutError

    with watching(stop), pytest.raises(TimeoutError):
        SAMPLERS[name]([1, 1], 100, rng=rng)


@pytest.mark.parametrize("scale", [0.5, 2.4, 10])
def test_acceptance_on_a_normal(scale, rng):
    chain = mcmc.random_walk(NORMAL.log_density, 0, 20_000, scale=scale, rng=rng)
    assert close(mean_estimate(chain.accepted, 2 / math.pi * math.atan(2 / scale)))


@pytest.mark.parametrize(
    ("step", "law"), [("normal", stats.norm), ("uniform", stats.uniform(-1, 2)), ("t", stats.t(3))]
)
def test_the_law_of_the_steps(step, law, rng):
    chain = mcmc.random_walk(HILLS.log_density, [1, 1], 4000, scale=[1, 3], step=step, rng=rng)
    for jumps in ((chain.steps["proposal"] - chain.previous) / [1, 3]).T:
        assert stats.kstest(jumps, law.cdf).pvalue > 1e-4


@pytest.mark.parametrize(("corrected", "mean"), [(True, 3), (False, 2)])
@pytest.mark.parametrize("start", [1.0, [1.0]])
def test_log_normal_steps_lose_one_from_the_shape_without_the_correction(corrected, mean, start, rng):
    log_q = (lambda y, x: -np.log(y)) if corrected else None
    chain = mcmc.metropolis_hastings(
        lambda x: 2 * np.log(x) - x, start, 6000, propose=lambda x, rng: x * np.exp(rng.normal()), log_q=log_q, rng=rng
    )
    assert close(mean_estimate(chain.draws.T, mean))


def test_an_undefined_density_rejects(rng):
    chain = mcmc.random_walk(lambda x: np.log(x[0]) - x[0], [1], 5000, scale=3, rng=rng)
    assert chain.draws.min() > 0
    assert close(mean_estimate(chain.draws.T, 2))


def test_the_adapted_covariance_is_that_of_the_draws_and_shapes_the_steps(rng):
    target = Target.from_log_density(lambda v: -((v[0] - v[1]) ** 2) * 8 - v[1] ** 2 / 8 - (v[2] + v[0]) ** 2, 3)
    chain = mcmc.adaptive_metropolis(target.log_density, [0, 0, 0], 3000, scale=0.3, epsilon=0.01, rng=rng)
    covariance = chain.steps["covariance"]
    np.testing.assert_allclose(covariance[-1], 2.38**2 / 3 * (np.cov(chain.previous.T, ddof=0) + 0.01 * np.eye(3)))
    jumps = (chain.steps["proposal"] - chain.previous)[100:, :, None]
    distances = (jumps * np.linalg.solve(covariance[100:], jumps)).sum(axis=(1, 2))
    assert stats.kstest(distances, stats.chi2(3).cdf).pvalue > 1e-4


def test_a_singular_covariance_traps_the_bare_algorithm_only():
    def rank(**options):
        rng = np.random.default_rng(1)
        chain = mcmc.adaptive_metropolis(TILTED.log_density, [3, -3], 3000, scale=1e-3, wait=1, rng=rng, **options)
        return np.linalg.matrix_rank(chain.draws - chain.start, tol=1e-3)

    assert (rank(epsilon=0), rank(epsilon=1e-4), rank(epsilon=0, beta=0.05)) == (1, 2, 2)


def test_adaptation_that_never_diminishes_is_biased(rng):
    run = partial(mcmc.adaptive_metropolis, targets.named("banana").log_density, [0, 0], 20_000, rng=rng)
    assert close(variance_estimate(run().draws[:, 0], 1))
    assert not close(variance_estimate(run(memory=20).draws[:, 0], 1))


@pytest.mark.parametrize("h", [0.5, 2, 3])
def test_the_variance_of_unadjusted_langevin(h, rng):
    x = mcmc.unadjusted_langevin(NORMAL.gradient, [0], 20_000, h=h, rng=rng).draws.T
    assert close(variance_estimate(x, 1 / (1 - h / 4)))


@pytest.mark.parametrize(("target", "h"), [(NORMAL, 4.5), (LIGHT, 1.0)])
def test_a_blow_up_is_reported_with_its_path(target, h, rng):
    with pytest.raises(mcmc.DivergenceError, match="blew up") as caught:
        mcmc.unadjusted_langevin(target.gradient, [0], 20_000, h=h, rng=rng)
    chain = caught.value.chain
    assert len(chain.draws) == caught.value.details["step"] - 1
    assert 1e20 < abs(chain.draws[-1, 0]) < math.inf


def test_mala_sticks_on_light_tails_where_malta_returns(rng):
    run = partial(mcmc.mala, LIGHT.log_density, LIGHT.gradient, [6], 500, h=0.5, rng=rng)
    malta = run(truncate=2)
    assert run().acceptance == 0
    assert np.abs(malta.draws[100:]).max() < 3
    assert np.abs(malta.steps["drift"]).max() == pytest.approx(0.5 / 2 * 2)


def test_the_leapfrog_is_reversible_and_of_second_order():
    grad = HILLS.gradient
    x, p = np.array([1.0, 2.0]), np.array([0.5, -1.0])
    exact = integrate.solve_ivp(lambda t, s: [*s[2:], *grad(s[:2])], (0, 1), [*x, *p], rtol=1e-11, atol=1e-11).y[:2, -1]
    errors = [math.dist(leapfrog(grad, x, p, grad(x), 1 / leaps, leaps)[0][-1], exact) for leaps in (40, 80)]
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.02)
    path, end, g = leapfrog(grad, x, p, grad(x), 0.1, 10)
    assert leapfrog(grad, path[-1], -end, g, 0.1, 10)[0][-1] == pytest.approx(x)


@pytest.mark.parametrize("sampler", [partial(mcmc.hmc, leaps=30), mcmc.nuts])
def test_divergences_begin_where_the_leapfrog_is_unstable(sampler, rng):
    calm = sampler(LIGHT.log_density, LIGHT.gradient, [1], 300, epsilon=0.1, rng=rng)
    wild = sampler(LIGHT.log_density, LIGHT.gradient, [1], 300, epsilon=1.5, rng=rng)
    assert not calm.steps["divergent"].any()
    assert wild.steps["divergent"].any()
    assert np.abs(wild.draws).max() < 4


def test_nuts_turns_after_about_half_an_orbit_and_keeps_to_a_budget(rng):
    target = targets.normal(20)
    chain = mcmc.nuts(target.log_density, target.gradient, np.ones(20), 1000, epsilon=0.15, budget=3000, rng=rng)
    assert np.median(chain.steps["leaps"]) == 31  # the first doubling to last longer than π
    assert 3000 <= chain.evaluations < 3000 + 2 * 63


@pytest.mark.parametrize(
    ("call", "code"),
    [
        (partial(mcmc.random_walk, lambda x: -math.inf, [0], 5), "start_outside_support"),
        (partial(mcmc.random_walk, NORMAL.log_density, [math.nan], 5), "start_not_a_point"),
        (partial(mcmc.random_walk, NORMAL.log_density, [0], 0), "chain_length"),
        (partial(mcmc.random_walk, NORMAL.log_density, [0], 5, scale=0), "tuning_not_positive"),
        (partial(mcmc.random_walk, NORMAL.log_density, [0], 5, scale=[1, 2]), "scale_shape"),
        (partial(mcmc.random_walk, NORMAL.log_density, [0], 5, step="cauchy"), "unknown_step"),
        (partial(mcmc.random_walk, lambda x: math.inf if x[0] else 0.0, [0], 5), "chain_infinite_density"),
        (partial(mcmc.random_walk, HILLS.log_density, [0], 5), "target_point_size"),
        (partial(SAMPLERS["ula"], [0], 5), "target_point_size"),
        (partial(SAMPLERS["independence"], [0, 0], 5, log_g=lambda y: -math.inf), "start_beyond_proposal"),
        (partial(SAMPLERS["adaptive"], [0, 0], 5, memory=1), "adaptation_settings"),
        (partial(SAMPLERS["mala"], [0, 0], 5, truncate=0), "tuning_not_positive"),
        (partial(mcmc.unadjusted_langevin, lambda x: 1 / x, [0], 5, h=1), "start_without_gradient"),
        (partial(SAMPLERS["hmc"], [0, 0], 5, leaps=0), "no_leaps"),
        (partial(SAMPLERS["nuts"], [0, 0], 5, max_depth=40), "tree_depth"),
        (partial(mcmc.race, NORMAL, [0], 10), "race_budget"),
        (partial(mcmc.race, NORMAL, [0], 1000, samplers=["slice"]), "unknown_sampler"),
    ],
)
def test_bad_input_is_named(call, code, rng):
    with pytest.raises(SimulationError) as caught:
        call(rng=rng)
    assert caught.value.code == code


@given(st.sampled_from(targets.NAMES), st.floats(-150, 150))
def test_any_step_size_gives_finite_draws(name, exponent):
    target, size, rng = targets.named(name), 10.0**exponent, np.random.default_rng(1)
    f, grad, x = target.log_density, target.gradient, target.start
    for chain in (
        mcmc.random_walk(f, x, 10, scale=size, rng=rng),
        mcmc.adaptive_metropolis(f, x, 10, scale=size, wait=3, epsilon=0, rng=rng),
        mcmc.mala(f, grad, x, 10, h=size, rng=rng),
        mcmc.hmc(f, grad, x, 10, epsilon=size, leaps=5, rng=rng),
        mcmc.nuts(f, grad, x, 10, epsilon=size, max_depth=3, rng=rng),
    ):
        assert np.isfinite(target.log_densities(chain.draws)).all()


def test_the_race_is_fair_and_its_exact_samplers_are_right(rng):
    entries = mcmc.race(TILTED, TILTED.draw(3, rng=rng), 4000, rng=rng)
    assert list(entries) == list(mcmc.SAMPLERS)
    for name, entry in entries.items():
        assert 0.95 * 12_000 < entry.evaluations <= 12_000
        if mcmc.SAMPLERS[name].exact:
            assert close(variance_estimate(entry.draws[:, :, 0], 1))
    assert np.mean([chain.acceptance for chain in entries["mala"].chains]) == pytest.approx(0.574, abs=0.12)


def test_a_sampler_joins_the_race_by_being_listed(monkeypatch):
    def uniform_steps(leg):
        f = leg.target.log_density
        return mcmc.random_walk(f, leg.start, leg.budget - 1, scale=leg.size, step="uniform", rng=leg.rng)

    alone = mcmc.race(NORMAL, [0, 1], 2000, samplers=["mala"], rng=np.random.default_rng(1))
    monkeypatch.setitem(mcmc.SAMPLERS, "uniform", Sampler(uniform_steps, 0.44))
    entries = mcmc.race(NORMAL, [0, 1], 2000, rng=np.random.default_rng(1))
    assert close(mean_estimate(entries["uniform"].draws[:, :, 0], 0))
    np.testing.assert_array_equal(entries["mala"].draws, alone["mala"].draws)


def test_a_sampler_that_blows_up_leaves_the_race(rng):
    entries = mcmc.race(LIGHT, [0, 1], 2000, samplers=["ula", "random-walk"], stretch=5, rng=rng)
    assert (entries["ula"].draws.size, len(entries["random-walk"].chains)) == (0, 2)


@pytest.mark.parametrize("name", SAMPLERS)
def test_a_target_is_a_density_and_a_gradient(name):
    np.testing.assert_array_equal(samplers(HILLS, HILLS)[name]([1, 1], 5e1, rng=1), SAMPLERS[name]([1, 1], 50, rng=1))


@pytest.mark.parametrize("name", SAMPLERS)
@pytest.mark.parametrize("density", [stats.multivariate_normal([0, 0]), lambda x: -np.sum(x**2) / 2])
def test_a_scipy_law_or_a_sum_is_a_density(name, density):
    normal = targets.normal(2)
    found, expected = (samplers(f, normal)[name]([1, 1], 20, rng=1) for f in (density, normal))
    np.testing.assert_allclose(found, expected, atol=1e-9)


@pytest.mark.parametrize("name", [name for name in SAMPLERS if name != "ula"])
def test_a_law_of_one_variable_is_refused_in_the_plane(name):
    with pytest.raises(SimulationError, match="one number"):
        samplers(stats.norm(), HILLS)[name]([1, 1], 5, rng=1)


@pytest.mark.parametrize("name", ["ula", "mala", "hmc", "nuts"])
def test_a_gradient_of_the_wrong_size_is_refused(name):
    with pytest.raises(SimulationError, match="no gradient"):
        samplers(HILLS, lambda x: -x[0])[name]([1, 1], 5, rng=1)


def test_the_independence_sampler_takes_a_scipy_proposal_or_a_log_g_that_sums():
    run = partial(mcmc.independence, NORMAL, 0, 3000, rng=1)
    chain = run(proposal=stats.norm(0, 2))
    assert close(variance_estimate(chain, 1))
    np.testing.assert_allclose(run(draw=lambda n, rng: rng.normal(0, 2, n), log_g=lambda y: -np.sum(y**2) / 8), chain)
    with pytest.raises(SimulationError, match="either a proposal"):
        run()
