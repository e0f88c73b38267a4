"""The harness that every sampler's test relies on passes right samplers and fails wrong ones."""

import numpy as np
import pytest
from scipy import stats

from tests.support.distribution import assert_continuous, assert_discrete, assert_independent, assert_joint

N = 20_000
COVARIANCE = [[25, 10], [10, 16]]


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def test_right_samplers_pass(rng):
    assert_continuous(rng.gamma(4, 0.5, N), stats.gamma(4, scale=0.5))
    assert_continuous(rng.random(500), lambda x: x)
    assert_discrete(rng.poisson(2, N), stats.poisson(2))
    assert_discrete(rng.choice([-1, 0.5], N, p=[0.3, 0.7]), {0.5: 0.7, -1: 0.3})
    assert_independent(np.column_stack([rng.normal(size=N), rng.exponential(size=N)]), stats.norm(), stats.expon())
    assert_joint(rng.multivariate_normal([2, 4], COVARIANCE, N), stats.multivariate_normal([2, 4], COVARIANCE))
    assert_joint(rng.poisson(3, (N, 2)), rng.poisson(3, (N, 2)))


WRONG_NORMALS = {
    "shifted": lambda z, rng: z + 0.06,
    "wide": lambda z, rng: 1.06 * z,
    "cut tails": lambda z, rng: z[abs(z) < 3],
    "dented": lambda z, rng: z[(abs(z - 0.5) > 0.03) | (rng.random(N) < 0.3)],
    "rounded": lambda z, rng: z.round(1),
    "right moments only": lambda z, rng: rng.logistic(size=N) * np.sqrt(3) / np.pi,
    "dependent": lambda z, rng: (z[1:] + 0.2 * z[:-1]) / np.sqrt(1.04),
    "one nan": lambda z, rng: np.append(z, np.nan),
}


@pytest.mark.parametrize("spoil", WRONG_NORMALS.values(), ids=WRONG_NORMALS)
def test_wrong_continuous_samplers_fail(spoil, rng):
    x = spoil(rng.normal(size=N), rng)
    with pytest.raises(AssertionError):
        assert_continuous(x, stats.norm())


def test_one_impossible_value_fails(rng):
    with pytest.raises(AssertionError, match="support"):
        assert_continuous(np.append(rng.exponential(size=N), -1e-9), stats.expon())
    with pytest.raises(AssertionError, match="possible"):
        assert_discrete(np.append(rng.geometric(0.3, N), 0), stats.geom(0.3))
    with pytest.raises(AssertionError, match="possible"):
        assert_discrete(np.append(rng.integers(2, size=N), 0.5), {0: 0.5, 1: 0.5})


def test_wrong_discrete_samplers_fail(rng):
    for x in (rng.poisson(2.1, N), rng.binomial(8, 0.25, N), np.sort(rng.poisson(2, N))):
        with pytest.raises(AssertionError):
            assert_discrete(x, stats.poisson(2))


def test_right_margins_with_wrong_dependence_fail(rng):
    z = rng.normal(size=(N, 3))
    same_size = np.column_stack([z[:, 0], z[:, 0] * np.sign(z[:, 1])])
    pairwise_only = np.column_stack([z[:, :2], abs(z[:, 2]) * np.sign(z[:, 0] * z[:, 1])])
    for x in (same_size, pairwise_only):
        d = x.shape[1]
        with pytest.raises(AssertionError):
            assert_independent(x, *[stats.norm()] * d)
        with pytest.raises(AssertionError):
            assert_joint(x, stats.multivariate_normal(np.zeros(d)))
    with pytest.raises(AssertionError):
        assert_joint(rng.multivariate_normal([0, 0], [[25, 8], [8, 16]], N), stats.multivariate_normal(cov=COVARIANCE))


def test_too_few_draws_prove_nothing(rng):
    with pytest.raises(ValueError, match="at least"):
        assert_continuous(rng.normal(size=50), stats.norm())
