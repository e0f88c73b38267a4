"""A run is right or it warns."""

import numpy as np
import pytest
from scipy import stats

import simlib
from simlib.diagnostics import mean_estimate
from tests.simlib.language.examples import CENTRED_SCHOOLS, SCHOOLS

Z = stats.norm.ppf((np.arange(20) + 0.5) / 20)
DATA = {"x": Z, "y": 3 + 2 * Z, "apart": np.hstack([Z - 3, Z + 3])}


@pytest.mark.parametrize(
    ("text", "kind", "trusted"),
    [
        ("a ~ dflat()", "improper", False),
        ("a ~ dflat(); b ~ dflat(); y ~ dnorm(a + b, 2)", "improper", False),
        ("a ~ dflat(); b ~ dflat(); z = x > 0; z ~ dbern(plogis(a + b*x))", "improper", False),
        (SCHOOLS.replace("tau ~ dcauchy(0, 5) T(0, )", "l ~ dflat(); tau = exp(l)"), "improper", False),
        ("a ~ dnorm(0, 100); b ~ dnorm(0, 100); y ~ dnorm(a + b, 2)", "unidentified", True),
        ("a ~ dexp(1); b ~ dexp(1); y ~ dnorm(a*b, 2)", "unidentified", True),
        ("a ~ dnorm(0, 5); y ~ dnorm(a^2, 1)", "modes", False),
        ("a ~ dnorm(0, 5); b ~ dnorm(0, 5); target += log(dnorm(apart, a) + dnorm(apart, b))", "modes", False),
        (CENTRED_SCHOOLS, "funnel", False),
        ("a ~ dnorm(0, 1); b ~ dnorm(0, 1); y ~ dnorm(a, 2)", "prior_only", True),
        ("a ~ dnorm(0, 1); Y ~ dnorm(a, 2)", "unused_data", False),
        ("counts = c(3, 5); a ~ dexp(1); count ~ dpois(a)", "unused_data", False),
        ("a ~ dnorm(0, 1); x ~ dnorm(a, 1); root = sqrt(a)", "undefined_quantity", False),
    ],
)
def test_each_problem_is_named(text, kind, trusted):
    posterior = simlib.Model(text, DATA).sample(effort=0.15, rng=1)
    assert posterior.problems[0].kind == kind
    assert posterior.trusted is trusted
    assert all(np.isfinite(draws).all() for draws in posterior.draws.values())
    if kind == "funnel":
        assert "z[school] ~ dnorm(0, 1) and theta = mu + tau*z" in str(posterior.problems[0])


@pytest.mark.parametrize(
    ("law", "is_long"),
    [
        ("dcauchy(0, 1)", True),
        ("dcauchy(0, 1) T(0, )", True),
        ("dcauchy(0, 1) T(, 0)", True),
        ("dinvgamma(1.5, 1)", True),
        ("dinvgamma(5, 1)", False),
        ("dgamma(0.3, 1)", False),
        ("dlnorm(0, 1)", False),
    ],
)
def test_a_tail_with_no_variance_is_not_trusted_and_mere_skewness_is(law, is_long):
    posterior = simlib.Model(f"x ~ {law}").sample(effort=0.15, rng=1)
    assert any(problem.kind == "long_tails" for problem in posterior.problems) is is_long
    assert posterior.trusted is not is_long


def test_a_chain_that_sticks_in_a_funnel_is_not_taken_for_a_mode():
    posterior = simlib.Model(CENTRED_SCHOOLS).sample(rng=3)
    assert [problem.kind for problem in posterior.problems[:2]] == ["funnel", "divergences"]


@pytest.mark.parametrize(("centre", "scale"), [(1e7, 1), (0, 1e-6), (-3e5, 1e4)])
def test_data_of_any_size_are_found(centre, scale):
    posterior = simlib.Model("m ~ dflat(); s ~ dflat(); y ~ dnorm(m, s)", {"y": centre + scale * Z}).sample(rng=1)
    assert posterior.problems == ()
    assert mean_estimate(posterior["m"], exact=centre).errors_off < 4
    assert mean_estimate(posterior["s"] ** 2, exact=scale**2 * Z @ Z / 16).errors_off < 4


def test_a_support_that_depends_on_the_unknown():
    posterior = simlib.Model("top ~ dflat(); y = c(10, 256, 202, 97, 5, 31); y ~ dunif(0, top)").sample(rng=1)
    assert posterior.problems == ()
    assert mean_estimate(posterior["top"] < 300, exact=1 - (256 / 300) ** 5).errors_off < 4


def test_a_change_point_on_a_continuous_scale():
    y = np.array([0.3, -0.5, 0.9, 0.4, 1.6, 0.8])
    posterior = simlib.Model("k ~ dunif(1, 6); y ~ dnorm(1:6 > k, 1)", {"y": y}).sample(rng=1)
    weights = np.array([stats.norm.pdf(y, np.arange(1, 7) > k).prod() for k in range(1, 6)])
    assert posterior.problems == ()
    assert mean_estimate(posterior["k"], exact=np.average(np.arange(1.5, 6), weights=weights)).errors_off < 4


def test_whole_numbers_that_share_a_likelihood_move_one_at_a_time():
    posterior = simlib.Model("z[1:3] ~ dbern(0.5); y = 2.6; y ~ dnorm(sum(z), 1); total = sum(z)").sample(rng=1)
    weights = stats.binom.pmf(range(4), 3, 0.5) * stats.norm.pdf(2.6, range(4))
    assert mean_estimate(posterior["total"], exact=np.average(range(4), weights=weights)).errors_off < 4


def test_a_run_that_is_cut_short_warns():
    assert not simlib.Model(SCHOOLS).sample(effort=0.002, rng=1).trusted


def test_no_start_names_the_row_in_the_way():
    with pytest.raises(simlib.FormulaError, match=r"Line 2: .* row 3 of y"):
        simlib.Model("m ~ dunif(0, 1); y = c(0.5, 0.6, 9)\ny ~ dunif(m - 1, m + 1)").sample(rng=1)
