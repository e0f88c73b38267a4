"""Censored data and the mixed model: every variant against direct maximisation, and its error against its spread."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, special, stats

from simlib import SimulationError, em

X = np.random.default_rng(0).normal(10, 2, 60)
LIMITS = np.resize([9.0, 10.5], 60)
SAMPLE = em.Censored.of(np.minimum(X, LIMITS), X > LIMITS, sigma=2)

HERD, PERIOD, CASES, SIZE = np.loadtxt(Path(__file__).parents[2] / "pages/data/cbpp.csv", delimiter=",", skiprows=1).T
DESIGN = np.c_[np.ones(56), PERIOD[:, None] == [2, 3, 4]]
CBPP = em.Grouped.of(CASES, SIZE, DESIGN, HERD)
# lme4::glmer(cbind(incidence, size - incidence) ~ period + (1 | herd), cbpp, binomial, nAGQ = 25)
LME4 = np.array([-1.39922, -0.99141, -1.12781, -1.57948, 0.64752])

VARIANTS = {
    "fixed": lambda data, rng: em.censored_mcem(data, 3, iterations=15, rng=rng),
    "growing": lambda data, rng: em.censored_mcem(data, 2, growing=True, iterations=15, rng=rng),
    "newton": lambda data, rng: em.censored_mcem(data, 20, newton=True, iterations=5, rng=rng),
    "saem": lambda data, rng: em.censored_saem(data, 1, iterations=40, rng=rng),
    "mh-rm": lambda data, rng: em.censored_mhrm(data, 1, iterations=50, rng=rng),
}


def test_the_censored_maximum_is_scipys():
    data = stats.CensoredData(SAMPLE.seen, right=SAMPLE.limits)
    assert SAMPLE.maximum() == pytest.approx(stats.norm.fit(data, fscale=2)[0], abs=1e-3)
    free = em.Censored.of(np.minimum(X, LIMITS), X > LIMITS)
    assert (free.maximum(), free.sigma) == pytest.approx(stats.norm.fit(data), abs=1e-3)
    height = stats.norm.logpdf(SAMPLE.seen, 9, 2).sum() + stats.norm.logsf(SAMPLE.limits, 9, 2).sum()
    assert SAMPLE.log_likelihood(9) == pytest.approx(height)


def test_exact_and_generalised_em_reach_it_at_their_rates():
    top = SAMPLE.maximum()
    for fraction in (1, 0.3):
        fit = em.censored_em(SAMPLE, fraction=fraction)
        errors = np.array(fit.path) - top
        at = np.argmax(abs(errors) < 1e-3)
        assert fit.estimate == pytest.approx(top, abs=1e-5)
        assert errors[at + 1] / errors[at] == pytest.approx(1 - fraction * (1 - SAMPLE.missing_information(top)), 0.01)


def test_each_censored_value_adds_its_own_tail_mean():
    mu = SAMPLE.naive_mean
    tails = stats.truncnorm.mean((SAMPLE.limits - mu) / 2, np.inf, mu, 2)
    assert em.censored_em(SAMPLE).path[1] == pytest.approx((SAMPLE.seen.sum() + tails.sum()) / 60)


@pytest.mark.parametrize("limit", [-30, 0.5, 40])
def test_tail_draws_are_truncated_normal_even_far_out(limit):
    z = em.Censored.of([0, limit], [0, 1], 1).tail_draws(0, 2000, rng=np.random.default_rng(1)).ravel()
    assert stats.kstest(z, stats.truncnorm(limit, np.inf).cdf).pvalue > 1e-4


@pytest.mark.parametrize("name", VARIANTS)
def test_each_variant_centres_on_the_maximum_with_an_honest_error(name):
    rng, top = np.random.default_rng(1), SAMPLE.maximum()
    z = np.array([(fit.estimate - top) / fit.std_error for fit in (VARIANTS[name](SAMPLE, rng) for _ in range(120))])
    assert abs(z.mean()) < 4.5 / math.sqrt(120)
    assert abs(z.std() - 1) < 4.5 / math.sqrt(240)


@pytest.mark.parametrize("name", VARIANTS)
def test_each_variant_follows_units_and_origin(name):
    moved = em.Censored.of(np.minimum(X, LIMITS) * 1e-30 + 1e-25, X > LIMITS, 2e-30)
    plain, other = (VARIANTS[name](data, np.random.default_rng(1)) for data in (SAMPLE, moved))
    assert ((other.estimate - 1e-25) * 1e30, other.std_error * 1e30) == pytest.approx((plain.estimate, plain.std_error))


def test_mh_rm_keeps_its_information_at_the_complete_datas():
    """With Γ ← Γ + γ(H − Γ) and H constant, Γ = H, so μ moves exactly γ of the way to the completed mean."""
    fit = em.censored_mhrm(SAMPLE, 1, decay=1, iterations=10, rng=np.random.default_rng(1))
    shares = np.diff(fit.path) / (np.array([mean for mean, _ in fit.records]) - fit.path[:-1])
    np.testing.assert_allclose(shares, [1, 1, *(1 / np.arange(1, 9))])


def test_quadrature_matches_lme4():
    assert (CASES.size, CASES.sum(), SIZE.sum()) == (56, 99, 842)
    np.testing.assert_allclose(CBPP.maximum(), LME4, atol=2e-5)


def joint(herd, theta, u, times=1):
    rows = herd == HERD
    p = special.expit(DESIGN[rows] @ theta[:-1] + u[:, None])
    return stats.binom.pmf(times * CASES[rows], times * SIZE[rows], p).prod(axis=1) * stats.norm.pdf(u, 0, theta[-1])


@pytest.mark.parametrize(("sigma", "times"), [(0.64752, 1), (3, 1), (0.7, 20)])
def test_the_likelihood_matches_simpsons_rule(sigma, times):
    theta, u = np.r_[LME4[:-1], sigma], np.linspace(-8, 8, 1501) * sigma
    height = sum(math.log(integrate.simpson(joint(herd, theta, u, times), x=u)) for herd in range(1, 16))
    assert em.Grouped.of(times * CASES, times * SIZE, DESIGN, HERD).log_likelihood(theta) == pytest.approx(
        height, abs=1e-5
    )


def test_random_effects_have_their_conditional_law_and_need_their_repeats():
    draws, accepted = em.random_effects(CBPP, LME4, np.zeros(15), 20_000, rng=np.random.default_rng(1))
    u = np.linspace(-5, 5, 2001)
    for herd in (1, 13, 14):
        mass = integrate.cumulative_trapezoid(joint(herd, LME4, u), u, initial=0)
        levels = np.interp(draws[:, herd - 1], u, mass / mass[-1])
        assert stats.kstest(levels[::25], "uniform").pvalue > 1e-4
    assert stats.kstest(levels[accepted[:, 13]][::2], "uniform").pvalue < 1e-4


def test_monte_carlo_em_reaches_lme4s_answer():
    fit = em.mixed_logistic(CBPP, 60, iterations=30, rng=np.random.default_rng(1))
    assert fit.std_errors.max() < 0.01
    assert (abs(fit.estimate - LME4) < 4.5 * fit.std_errors).all()


def test_a_covariates_units_only_rescale_its_coefficient():
    plain, scaled = (em.Grouped.of(CASES, SIZE, np.c_[np.ones(56), PERIOD * unit], HERD) for unit in (1, 1e9))
    fits = [em.mixed_logistic(data, 5, iterations=5, rng=np.random.default_rng(1)) for data in (plain, scaled)]
    np.testing.assert_allclose(fits[1].estimate * [1, 1e9, 1], fits[0].estimate, rtol=1e-6)
    np.testing.assert_allclose(scaled.maximum() * [1, 1e9, 1], plain.maximum(), rtol=1e-5)


@pytest.mark.parametrize(
    ("code", "call"),
    [
        ("em_flags", lambda: em.Censored.of([1, 2], [0, 2], 1)),
        ("em_sigma_unknown", lambda: em.Censored.of([1, 1, 0], [0, 0, 1])),
        ("em_sigma_small", lambda: em.Censored.of([1, 2], [0, 1], 1e-9)),
        ("em_share", lambda: em.censored_em(SAMPLE, fraction=0)),
        ("em_count", lambda: em.censored_mcem(SAMPLE, 1, newton=True, rng=np.random.default_rng(1))),
        ("em_lengths", lambda: em.Grouped.of(CASES, SIZE[1:], DESIGN, HERD)),
        ("em_one_group", lambda: em.Grouped.of(CASES, SIZE, DESIGN, 0 * HERD)),
        ("em_pure_groups", lambda: em.Grouped.of(SIZE * (HERD > 7), SIZE, DESIGN, HERD)),
        ("em_design", lambda: em.Grouped.of(CASES, SIZE, np.ones((56, 2)), HERD)),
        ("em_separated", lambda: em.Grouped.of(CASES * (PERIOD < 4), SIZE, DESIGN, HERD).maximum()),
        ("em_separated", lambda: em.Grouped.of(np.where(PERIOD < 4, CASES, SIZE), SIZE, DESIGN, HERD).maximum()),
    ],
)
def test_bad_input(code, call):
    with pytest.raises(SimulationError) as caught:
        call()
    assert caught.value.code == code
