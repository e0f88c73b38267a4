"""The posteriors of the gallery's models, from closed forms and quadrature, at any values of their constants."""

import inspect
import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy import special, stats

from pages.workshop._experiments import Known
from pages.workshop._models import (
    BIOASSAY,
    CENSORED,
    CENTRED_SCHOOLS,
    CHANGE_POINT,
    CONFOUNDED,
    LINKAGE,
    NORMAL,
    PROPORTION,
    PUMPS,
    REGRESSION,
    SCHOOLS,
    TANKS,
    TWO_PROPORTIONS,
)
from simlib import Model, language


def _midpoints(low: float, high: float, count: int) -> np.ndarray:
    return low + (high - low) * (np.arange(count) + 0.5) / count


def _weights(logs: np.ndarray) -> np.ndarray:
    return np.exp(logs - special.logsumexp(logs))


def _law_on(x: np.ndarray, weights: np.ndarray) -> Any:
    """The law that spreads each weight over the cell round its midpoint."""
    half = (x[1] - x[0]) / 2
    return stats.rv_histogram((weights, np.append(x - half, x[-1] + half)), density=False)


def _mixed(weights: np.ndarray, means: np.ndarray, variances: np.ndarray) -> tuple[float, float]:
    """The mean and sd of a mixture."""
    mean = float(weights @ means)
    return mean, math.sqrt(weights @ (variances + (means - mean) ** 2))


def _proportion(tosses: float, heads: float) -> Known:
    p = stats.beta(heads + 1, tosses - heads + 1)
    return Known({"p": p, "favours_heads": stats.bernoulli(p.sf(0.5))})


def _two_proportions(deaths0: float, deaths1: float) -> Known:
    """The ratio is a product of independent odds, each with a beta prime law."""
    odds = [stats.betaprime(deaths1 + 1, 681 - deaths1), stats.betaprime(675 - deaths0, deaths0 + 1)]
    mean = math.prod(law.mean() for law in odds)
    square = math.prod(law.var() + law.mean() ** 2 for law in odds)
    sd = math.sqrt(square - mean**2) if math.isfinite(square) else math.inf
    laws = {"p0": stats.beta(deaths0 + 1, 675 - deaths0), "p1": stats.beta(deaths1 + 1, 681 - deaths1)}
    return Known(laws, {"ratio": (mean, sd)})


def _normal() -> Known:
    y = np.array([1.2, 2.4, 1.3, 1.3, 0, 1, 1.8, 0.8, 4.6, 1.4])
    variance = stats.invgamma((y.size - 1) / 2, scale=y.size * y.var() / 2)
    sigma = _midpoints(0, 20, 4000)
    mu = stats.t(y.size - 1, y.mean(), stats.sem(y))
    return Known({"mu": mu, "sigma": _law_on(sigma, sigma * variance.pdf(sigma**2))})


@cache
def _bioassay() -> Known:
    """The LD50 has no mean, since beta can be 0."""
    alpha = _midpoints(-5, 8, 400)[:, None]
    beta = _midpoints(-8, 48, 400)
    logs = -((alpha / 2) ** 2) / 2 - ((beta - 10 - 3 * alpha) / 8) ** 2 / 2
    for dose, deaths in ((-0.86, 0), (-0.30, 1), (-0.05, 3), (0.73, 5)):
        logit = alpha + beta * dose
        logs += deaths * logit - 5 * np.logaddexp(0, logit)
    weights = _weights(logs)
    laws = {"alpha": _law_on(alpha[:, 0], weights.sum(axis=1)), "beta": _law_on(beta, weights.sum(axis=0))}
    return Known(laws, {"ld50": (math.nan, math.inf)})


def _regression(speed: np.ndarray, dist: np.ndarray) -> Known:
    """With flat priors, the coefficients and a prediction have the t laws of least squares."""
    design = np.vander(speed, 3, increasing=True)
    fitted, (squares,), *_ = np.linalg.lstsq(design, dist, rcond=None)
    freedom = speed.size - 3
    covariance = squares / freedom * np.linalg.inv(design.T @ design)
    laws = {name: stats.t(freedom, fitted[i], covariance[i, i] ** 0.5) for i, name in enumerate(("a", "b1", "b2"))}
    new = np.array([1, 21, 21**2])
    return Known(laws | {"at_21": stats.t(freedom, new @ fitted, (squares / freedom + new @ covariance @ new) ** 0.5)})


def _pumps(pump: np.ndarray, failures: np.ndarray, time: np.ndarray) -> Known:
    """Given beta, each lambda has a gamma law, which can be integrated out."""
    beta = _midpoints(0, 12, 2000)
    shapes = failures + 1.8
    rates = time + beta[:, None]
    weights = _weights((1.8 * pump.size - 0.99) * np.log(beta) - beta - np.log(rates) @ shapes)
    moments = {
        f"lambda_{number:.0f}": _mixed(weights, shape / rate, shape / rate**2)
        for number, shape, rate in zip(pump, shapes, rates.T, strict=True)
    }
    return Known({"beta": _law_on(beta, weights)}, moments)


@cache
def _schools() -> Known:
    """Given tau, everything else is normal."""
    y = np.array([28, 8, -3, 7, -1, 1, 18, 12])
    s = np.array([15, 10, 16, 11, 9, 11, 10, 18])
    tau = _midpoints(0, 150, 6000)
    precisions = 1 / (s**2 + tau[:, None] ** 2)
    variance = 1 / (1 / 25 + precisions.sum(axis=1))
    mu = variance * (precisions @ y)
    evidence = (np.log(variance) + np.log(precisions).sum(axis=1) + mu**2 / variance - precisions @ y**2) / 2
    weights = _weights(evidence - np.log1p((tau / 5) ** 2))
    moments = {"mu": _mixed(weights, mu, variance)}
    for j, pooling in enumerate((s**2 * precisions).T):
        means = pooling * mu + (1 - pooling) * y[j]
        moments[f"theta_{j + 1}"] = _mixed(weights, means, pooling * tau**2 + pooling**2 * variance)
    return Known({"tau": _law_on(tau, weights)}, moments)


def _change_point(count: np.ndarray) -> Known:
    """Given k, both rates have gamma laws."""
    k = np.arange(1, count.size)
    before = np.cumsum(count)[:-1]
    gammas = {"mu": (before + 0.5, k + 1), "lambda": (count.sum() - before + 0.5, count.size - k + 1)}
    weights = _weights(np.sum([special.gammaln(a) - a * np.log(b) for a, b in gammas.values()], axis=0))
    moments = {name: _mixed(weights, a / b, a / b**2) for name, (a, b) in gammas.items()}
    return Known({"k": stats.rv_discrete(values=(k, weights))}, moments)


def _linkage() -> Known:
    theta = _midpoints(0, 1, 2000)
    logs = 125 * np.log(2 + theta) + 38 * np.log(1 - theta) + 34 * np.log(theta)
    return Known({"theta": _law_on(theta, _weights(logs))})


def _censored() -> Known:
    """There were 9 relapses in 359 weeks at risk."""
    shape = 1 + 9
    rate = 10 + 359
    half_life = stats.invgamma(shape, scale=rate * math.log(2))
    return Known({"rate": stats.gamma(shape, scale=1 / rate), "half_life": half_life})


def _tanks() -> Known:
    total = np.arange(60, 201)
    return Known({"N": stats.rv_discrete(values=(total, _weights(-4 * np.log(total))))})


def _confounded() -> Known:
    """The five data sum to 25, and a − b keeps its prior."""
    variance = 1 / (5 + 1 / 200)
    each = stats.norm(25 * variance / 2, math.sqrt(variance + 200) / 2)
    return Known({"a": each, "b": each, "total": stats.norm(25 * variance, math.sqrt(variance))})


_POSTERIORS: dict[str, Callable[..., Known]] = {
    PROPORTION: _proportion,
    TWO_PROPORTIONS: _two_proportions,
    NORMAL: _normal,
    BIOASSAY: _bioassay,
    REGRESSION: _regression,
    PUMPS: _pumps,
    SCHOOLS: _schools,
    CENTRED_SCHOOLS: _schools,
    CHANGE_POINT: _change_point,
    LINKAGE: _linkage,
    CENSORED: _censored,
    TANKS: _tanks,
    CONFOUNDED: _confounded,
}


def _statements(program: language.Program) -> tuple[str, ...]:
    """A model's statements, sorted, without their spaces or the values of their constants."""
    blanked = language.Program(program.rewritten({constant.name: 0 for constant in program.constants}), "model")
    return tuple(sorted("".join(line.text.split()) for line in blanked.lines()))


@cache
def _posteriors_by_statements() -> dict[tuple[str, ...], Callable[..., Known]]:
    return {_statements(language.Program(text, "model")): find for text, find in _POSTERIORS.items()}


def known_posterior(model: Model, data_name: str) -> Known:
    """Nothing is known, unless the model is one of the gallery's, with the data that it has there."""
    find = _posteriors_by_statements().get(_statements(model.program))
    given = {constant.name: constant.value for constant in model.program.constants} | model.columns
    if find is None or set(given) != set(inspect.signature(find).parameters) or (model.columns and data_name == "own"):
        return Known()
    return find(**given)
