"""Atkinson's (1979) method for the Poisson law: rejection from a logistic."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from simlib.errors import SimulationError
from simlib.inversion.checks import quiet, uniforms
from simlib.rejection.tries import Batch, Sample, until_accepted


def atkinson_constants(mean: float) -> tuple[float, float, float, float]:
    """α, β, c and k of Atkinson's method for a Poisson mean λ from 5 to 10⁹."""
    if not mean >= 5:
        raise SimulationError("atkinson_small_mean", "Atkinson's method needs λ ≥ 5, not {mean}.", mean=mean)
    if mean > 1e9:
        raise SimulationError("atkinson_large_mean", "Past λ = 10⁹, rounding spoils N ln λ − ln N!.")
    beta = math.pi / math.sqrt(3 * mean)
    c = 0.767 - 3.36 / mean
    return beta * mean, beta, c, math.log(c) - mean - math.log(beta)


@quiet
def atkinson(mean: float, n: int, *, rng: np.random.Generator) -> Sample:
    """n Poisson draws by Atkinson's method, whose cost doesn't grow with the mean λ. It is meant for λ ≥ 30.

    Its steps hold N as "x", the logistic draw before rounding as "logistic", and v as "u".

    >>> round(float(simlib.rejection.atkinson(100, 50_000, rng=rng).draws.mean()))
    100
    """
    alpha, beta, _, k = atkinson_constants(mean)

    def attempt(m: int) -> Batch:
        u = uniforms(m, rng)
        x = (alpha - np.log((1 - u) / u)) / beta  # logistic, with the Poisson's mean and variance
        x = x[x > -0.5]
        N = np.floor(x + 0.5)
        v = uniforms(x.size, rng)
        y = alpha - beta * x
        left = y - 2 * np.logaddexp(0, y)
        right = k + N * math.log(mean) - special.gammaln(N + 1)
        return {"x": N, "logistic": x, "u": v, "accepted": left + np.log(v) <= right, "uncovered": left < right}

    sample = until_accepted(attempt, n)
    return replace(sample, draws=sample.draws.astype(np.int64))
