"""Simulation-based calibration (Talts and others 2018): a true value's rank among its posterior draws is uniform.

The true values and the data come from NumPy, not from the model. Independent copies of a model are fitted as one
model with a vector for each unknown, so that one run gives many ranks.
"""

import numpy as np
from scipy import stats

import simlib

TEXT = """s[copy] ~ dgamma(2, 2)
low[copy] ~ dnorm(0, 1)
high[copy] ~ dnorm(0, 1) T(low, )
p[copy] ~ dbeta(2, 3)
inner[copy] ~ dunif(low, high)
n[copy] ~ dpois(4)
y ~ dnorm(inner[copy], s[copy] + 1)
k ~ dbinom(n[copy], p[copy])"""


def ranks(fits, copies, rng, effort=1.0):
    """For each unknown, the share of posterior draws below the true value, with ties split at random."""
    found = {}
    for _ in range(fits):
        low = rng.normal(size=copies)
        high = stats.truncnorm.rvs(low, np.inf, random_state=rng)
        truth = {"low": low, "high": high, "inner": rng.uniform(low, high), "s": rng.gamma(2, 1 / 2, copies)}
        truth |= {"p": rng.beta(2, 3, copies), "n": rng.poisson(4, copies)}
        data = {"y": rng.normal(truth["inner"], truth["s"] + 1), "k": rng.binomial(truth["n"], truth["p"])}
        model = simlib.Model(TEXT, {"copy": np.arange(copies), **data})
        posterior = model.sample(effort=effort, rng=rng)
        for name, values in truth.items():
            for entry, value in zip(model.entries[name], values):
                draws = posterior[entry]
                found.setdefault(name, []).append(np.mean(draws < value) + rng.random() * np.mean(draws == value))
    return found


def p_values(found):
    return {name: stats.kstest(shares, "uniform").pvalue for name, shares in found.items()}
