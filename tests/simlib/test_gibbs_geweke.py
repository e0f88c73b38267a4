"""Each Bayesian Gibbs sampler passes Geweke's test under a proper prior, and fails it with a planted fault."""

import inspect
import sys
import types

import numpy as np
import pytest

from simlib import gibbs
from tests.support.geweke import LEVEL, geweke_p_value


def normal_model(sampler):
    prior = gibbs.NormalPrior(mean=1, variance=3, shape=3, rate=4)
    return geweke_p_value(
        lambda rng: [rng.normal(1, 3**0.5), 1 / rng.gamma(3, 1 / 4)],
        lambda theta, rng: rng.normal(theta[0], theta[1] ** 0.5, 3),
        lambda theta, y, rng: sampler(y, theta, 2, prior=prior, rng=rng).draws[-1],
        statistics=lambda theta, y: [*theta, (y.mean() - theta[0]) / theta[1] ** 0.5, y.var() / theta[1]],
    )


def pumps(sampler):
    times = np.array([0.3, 1, 4])

    def prior(rng):
        beta = rng.exponential(1 / 0.5)
        return [*rng.exponential(1 / beta, 3), beta]

    return geweke_p_value(
        prior,
        lambda theta, rng: rng.poisson(theta[:3] * times),
        lambda theta, y, rng: sampler(y, times, theta, 2, prior_rate=0.5, rng=rng).draws[-1],
        statistics=lambda theta, y: [*theta, theta[:3].sum() * theta[3], y[2] - 4 * theta[2]],
    )


def herds(sampler):
    def prior(rng):
        beta = rng.gamma(3, 1 / 4, 2)
        return [*rng.gamma(1.5, 1 / beta), *beta]

    return geweke_p_value(
        prior,
        lambda theta, rng: rng.poisson(theta[:2]),
        lambda theta, x, rng: sampler(x, theta, 2, alpha=1.5, a=3, c=4, rng=rng).draws[-1],
        statistics=lambda theta, x: [*theta, *(x - theta[:2]), theta[0] * theta[2]],
    )


def two_means(sampler):
    return geweke_p_value(
        lambda rng: rng.normal(0, 20**0.5, 2),
        lambda theta, rng: rng.normal(np.where(rng.random(4) < 0.8, *theta), 2**0.5),
        lambda theta, x, rng: sampler(x, theta, 2, weight=0.8, variance=2, rng=rng).draws[-1],
        statistics=lambda theta, x: [
            *theta,
            *np.abs(np.median(x) - theta),
            np.abs(x - theta[:, None]).min(axis=0).sum(),
        ],
    )


def mixture(sampler):
    prior = gibbs.MixturePrior(concentration=0.8, mean=2, shape=3, rate=4)

    def draw(rng):
        variances = 1 / rng.gamma(3, 1 / 4, 3)
        return [*rng.normal(2, np.sqrt(10 * variances)), *variances, *rng.dirichlet([0.8] * 3)]

    def simulate(theta, rng):
        z = np.searchsorted(theta[6:8].cumsum(), rng.random(5))
        return rng.normal(theta[z], np.sqrt(theta[3 + z]))

    def statistics(theta, x):
        mu, variance, p = theta.reshape(3, 3, 1)
        likelihood = (p * np.exp(-((x - mu) ** 2) / (2 * variance)) / np.sqrt(variance)).sum(axis=0)
        return [*theta[[0, 2, 3, 5, 6, 8]], np.log(likelihood + 1e-300).sum(), abs(np.median(x) - theta[0])]

    return geweke_p_value(
        draw,
        simulate,
        lambda theta, x, rng: sampler(x, theta, 2, prior=prior, rng=rng).draws[-1],
        statistics=statistics,
    )


def pharmacokinetics(sampler, nu=4):
    prior = gibbs.KineticsPrior(mean=(0.5, 1), variance=0.1, df=5, spread=0.1, shape=4, rate=0.5)
    times = np.array([0.5, 1, 2])

    def draw(rng):
        z = rng.normal(0, (5 * 0.1) ** -0.5, (5, 2))
        theta, covariance = rng.normal([0.5, 1], 0.1**0.5), np.linalg.inv(z.T @ z)
        phi = theta + rng.standard_normal((2, 2)) @ np.linalg.cholesky(covariance).T
        return [*theta, rng.gamma(4, 1 / 0.5) ** -0.5, *covariance.ravel()[[0, 1, 3]], *phi.ravel()]

    def curves(point):
        clearance, volume = np.exp(point[6:].reshape(2, 2).T[..., None])
        return np.log(3 / volume) - clearance * times / volume

    def simulate(point, rng):
        return curves(point) + point[2] * (rng.standard_t(nu, (2, 3)) if nu < np.inf else rng.standard_normal((2, 3)))

    def sweep(point, y, rng):
        return sampler(gibbs.Patients(y, times, 3), point, 3, nu=nu, scale=0.8, prior=prior, rng=rng).draws[-1]

    def statistics(point, y):
        gaps = (point[6:8] - point[:2]) / np.sqrt(point[[3, 5]])
        return [*point[:8], *gaps, np.abs(y - curves(point)).sum() / point[2]]

    return geweke_p_value(draw, simulate, sweep, statistics=statistics, replicates=500, rounds=3)


def with_fault(sampler, right, wrong):
    module = sys.modules[sampler.__module__]
    source, copy = inspect.getsource(module), types.ModuleType(module.__name__)
    assert right in source
    exec(source.replace(right, wrong), vars(copy))
    return getattr(copy, sampler.__name__)


@pytest.mark.parametrize("model", [normal_model, pumps, herds, two_means, mixture, pharmacokinetics])
def test_the_joint_law_is_kept(model):
    assert model(getattr(gibbs, model.__name__)) > LEVEL


def test_the_joint_law_is_kept_with_normal_errors():
    assert pharmacokinetics(gibbs.pharmacokinetics, nu=np.inf) > LEVEL


@pytest.mark.parametrize(
    ("model", "right", "wrong"),
    [
        (normal_model, "sigma2 = rate / g", "sigma2 = 1 / (rate * g)"),
        (pumps, "gammas[s] / (t + beta)", "gammas[s] / t"),
        (herds, "/ (rates + c)", "* (rates + c)"),
        (two_means, "math.log((1 - p) / p) + ", ""),
        (mixture, 'prior["rate"] + (gaps', '1 / prior["rate"] + (gaps'),
        (pharmacokinetics, " - (gaps @ precision * gaps).sum(axis=1) / 2", ""),
    ],
)
def test_a_planted_fault_is_noticed(model, right, wrong):
    assert model(with_fault(getattr(gibbs, model.__name__), right, wrong)) < LEVEL
