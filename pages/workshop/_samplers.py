"""Samplers of Gamma(3, 2) as students write them: two are right, and each of the others has a usual mistake."""

from collections.abc import Callable

import numpy as np

from simlib.mcmc.hastings import as_if_symmetric, hastings
from simlib.mcmc.metropolis import metropolis

GAMMA = "x^2 * exp(-2x) * (x > 0)"


def log_gamma_density(x: float) -> float:
    return 2 * np.log(x) - 2 * x if x > 0 else -np.inf


def walk(log_f: Callable, start: float, n: int, rng: np.random.Generator) -> np.ndarray:
    steps = metropolis(log_f, start, rng.standard_normal(n), 1 - rng.random(n))
    return np.array([step[0] for step in steps])


def reject(c: float, n: int, rng: np.random.Generator) -> np.ndarray:
    y = rng.exponential(size=10 * n)
    ratio = 4 * y**2 * np.exp(-y)  # f/g, whose maximum is 2.165
    return y[c * rng.random(10 * n) < ratio][:n]


def right_metropolis(n: int, rng: np.random.Generator) -> np.ndarray:
    return walk(log_gamma_density, 1.0, n, rng)


def right_rejection(n: int, rng: np.random.Generator) -> np.ndarray:
    return reject(2.17, n, rng)


def rejections_dropped(n: int, rng: np.random.Generator) -> np.ndarray:
    x = walk(log_gamma_density, 1.0, 3 * n, rng)
    return x[1:][x[1:] != x[:-1]][:n]  # WRONG: a rejection must count the current point again


def without_hastings(n: int, rng: np.random.Generator) -> np.ndarray:
    def propose(x: float, rng: np.random.Generator) -> float:
        return rng.exponential(3)

    log_q = as_if_symmetric  # WRONG: this proposal favours small values
    steps = hastings(log_gamma_density, 1.0, propose, log_q, 1 - rng.random(n), rng)
    return np.array([step[0] for step in steps])


def without_jacobian(n: int, rng: np.random.Generator) -> np.ndarray:
    def log_f(y: float) -> float:
        return log_gamma_density(np.exp(y))  # WRONG: the density of y = ln x needs the Jacobian, + y

    return np.exp(walk(log_f, 0.0, n, rng))


def rate_for_scale(n: int, rng: np.random.Generator) -> np.ndarray:
    return rng.gamma(3, 2, n)  # WRONG: NumPy takes the scale, which is 1/2


def small_c(n: int, rng: np.random.Generator) -> np.ndarray:
    return reject(1.7, n, rng)  # WRONG: c must be at least the maximum of f/g


def start_kept(n: int, rng: np.random.Generator) -> np.ndarray:
    return walk(log_gamma_density, 25.0, n, rng)  # WRONG: the way down from the start must be discarded


RIGHT = {"metropolis": right_metropolis, "rejection": right_rejection}
MISTAKEN = {
    "rejections-dropped": rejections_dropped,
    "no-hastings": without_hastings,
    "no-jacobian": without_jacobian,
    "rate-for-scale": rate_for_scale,
    "small-c": small_c,
    "start-kept": start_kept,
}
SAMPLERS = RIGHT | MISTAKEN
