"""The copulas, against SciPy's joint distributions and closed forms."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from simlib import SimulationError, transformations
from simlib.transformations.copulas import t_through_normal_cdf
from simlib.transformations.dependence import CopulaLaw, kendall_estimate

N = 40_000
SHAPE = [[1, 0.6], [0.6, 1]]
CDFS = {
    "normal": lambda at: stats.multivariate_normal(cov=SHAPE).cdf(stats.norm.ppf(at)),
    "t": lambda at: stats.multivariate_t(shape=SHAPE, df=3).cdf(stats.t.ppf(at, 3), maxpts=20_000, random_state=1),
    "clayton": lambda at: (at[0] ** -3.0 + at[1] ** -3.0 - 1) ** (-1 / 3),
}
PLACES = [(0.02, 0.02), (0.05, 0.95), (0.3, 0.6), (0.9, 0.9), (0.999, 0.1)]


def errors_from_the_cdf(u, family):
    exact = np.array([CDFS[family](at) for at in PLACES])
    found = np.array([(u <= at).all(axis=1).mean() for at in PLACES])
    return np.max(np.abs(found - exact) / np.sqrt(exact * (1 - exact) / len(u)))


@pytest.mark.parametrize("family", CDFS)
def test_a_copula_has_its_joint_cdf_its_tau_and_the_margins_given(family):
    margins = (stats.gamma(2), lambda u: u**2)
    pairs = transformations.copula(N, family=family, rho=0.6, df=3, theta=3, margins=margins, rng=1)
    assert errors_from_the_cdf(pairs.u, family) < 4
    assert stats.kstest(pairs.draws[:, 0], stats.gamma(2).cdf).pvalue > 1e-4
    assert stats.kstest(pairs.draws[:, 1], np.sqrt).pvalue > 1e-4
    assert kendall_estimate(pairs.draws, 3 / 5 if family == "clayton" else 2 / math.pi * math.asin(0.6)).errors_off < 4


def test_the_wrong_cdf_and_the_wrong_copula_fail_that_test():
    assert errors_from_the_cdf(t_through_normal_cdf(N, 0.6, 3, np.random.default_rng(1))[0], "t") > 4
    assert errors_from_the_cdf(transformations.copula(N, rho=0.6, rng=1).u, "t") > 4


@pytest.mark.parametrize("family", CDFS)
def test_the_exact_tails_are_those_of_the_joint_cdf(family):
    law = CopulaLaw(family, 0.6, 3, 3)
    assert law.lower_tail(0.05) == approx(CDFS[family]((0.05, 0.05)) / 0.05, abs=2e-3)
    assert law.upper_tail(0.05) == approx((CDFS[family]((0.95, 0.95)) - 0.9) / 0.05, abs=2e-3)


@pytest.mark.parametrize("rho", [-0.99, 0.3, 0.9])
def test_the_exact_correlation_has_its_closed_forms(rho):
    law = CopulaLaw("normal", rho)
    assert law.correlation(stats.norm.ppf, stats.norm.ppf) == approx((rho, 1 - rho**2), abs=1e-6)
    lognormal = stats.lognorm(1).ppf
    assert law.correlation(lognormal, lognormal)[0] == approx(math.expm1(rho) / math.expm1(1), abs=1e-5)
    student = stats.t(8).ppf
    assert CopulaLaw("t", rho, 8).correlation(student, student)[0] == approx(rho, abs=1e-4)


def test_claytons_rank_correlation_at_theta_1_has_its_closed_form():
    found, _ = CopulaLaw("clayton", theta=1).correlation(stats.uniform.ppf, stats.uniform.ppf)
    assert found == approx(4 * math.pi**2 - 39, abs=1e-6)


def test_the_error_of_tau_is_the_known_one_under_independence():
    error = kendall_estimate(np.random.default_rng(1).random((N, 2)), 0).std_error
    assert error == approx(math.sqrt(4 / 9 / N), rel=0.1)


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ({"rho": 1.2}, "copula_rho"),
        ({"family": "gumbel"}, "copula_family"),
        ({"family": "clayton", "theta": 0}, "copula_theta"),
        ({"margins": (stats.norm(),)}, "unequal_lengths"),
    ],
)
def test_bad_arguments_are_named(arguments, code):
    with pytest.raises(SimulationError) as raised:
        transformations.copula(10, rng=1, **arguments)
    assert raised.value.code == code
