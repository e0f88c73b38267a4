"""Asymmetric proposals for Metropolis-Hastings, and the law that a chain follows with each, corrected or not.

A kernel is a pair of functions: `propose(x, rng)` draws y, and `log_q(y, x)` is ln q(y | x) up to a constant.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from simlib.errors import SimulationError
from simlib.target import Target

Kernel = tuple[Callable[..., Any], Callable[..., float]]


def log_normal(scale: float) -> Kernel:
    """Multiply x by a log-normal factor."""

    def propose(x: float, rng: np.random.Generator) -> float:
        return max(x * math.exp(scale * rng.standard_normal()), 1e-300)  # never rounded down to 0

    def log_q(y: float, x: float) -> float:
        return -((math.log(y / x) / scale) ** 2) / 2 - math.log(y)

    return propose, log_q


def redrawn(scale: float) -> Kernel:
    """Redraw a normal step until y > 0. That gives a truncated normal, drawn here by inversion."""

    def propose(x: float, rng: np.random.Generator) -> float:
        return x - scale * float(ndtri((1 - rng.random()) * ndtr(x / scale)))

    def log_q(y: float, x: float) -> float:
        return -(((y - x) / scale) ** 2) / 2 - math.log(ndtr(x / scale))

    return propose, log_q


def leaning(scale: float) -> Kernel:
    """A normal step whose mean is half a standard deviation to the right."""

    def propose(x: float, rng: np.random.Generator) -> float:
        return x + scale * rng.normal(0.5)

    def log_q(y: float, x: float) -> float:
        return -(((y - x) / scale - 0.5) ** 2) / 2

    return propose, log_q


def bounded(limit: float) -> Kernel:
    """Uniform from 0 to the limit, wherever x is."""

    def propose(x: float, rng: np.random.Generator) -> float:
        return limit * (1 - rng.random())

    def log_q(y: float, x: float) -> float:
        return 0.0

    return propose, log_q


def in_the_plane(propose: Callable[..., float], log_q: Callable[..., float], scale: float) -> Kernel:
    """The kernel moves the first coordinate. The second takes a symmetric normal step, which cancels in the ratio."""

    def propose_both(x: Any, rng: np.random.Generator) -> tuple[float, float]:
        return propose(float(x[0]), rng), float(x[1]) + scale * rng.standard_normal()

    return propose_both, lambda y, x: log_q(y[0], x[0])


def kernel(proposal: str, scale: float, limit: float) -> Kernel:
    if proposal == "bounded":
        return bounded(limit)
    return {"log-normal": log_normal, "redrawn": redrawn, "leaning": leaning}[proposal](scale)


def proposal_curves(x: np.ndarray, grid: np.ndarray, proposal: str, scale: float, limit: float) -> np.ndarray:
    """q(grid | x), a row for each x."""
    x = x[:, None]
    if proposal == "bounded":
        return np.where(grid < limit, 1 / limit, 0 * x)
    if proposal == "leaning":
        return np.exp(-(((grid - x) / scale - 0.5) ** 2) / 2) / (math.sqrt(2 * math.pi) * scale)
    z, stretch = (np.log(grid / x) / scale, grid) if proposal == "log-normal" else ((grid - x) / scale, ndtr(x / scale))
    return np.exp(-(z**2) / 2) / (math.sqrt(2 * math.pi) * scale * stretch)


def reach(proposal: str, limit: float) -> tuple[float, float]:
    return -math.inf if proposal == "leaning" else 0.0, limit if proposal == "bounded" else math.inf


def _times(f: Target, factors: str) -> Target:
    assert f.formula
    return Target.from_text(f"({f.formula.text}) {factors}")


def reachable(f: Target, proposal: str, limit: float) -> Target:
    """The part of the target that the proposal can reach."""
    low, high = f.support[0]
    begin, end = reach(proposal, limit)
    if low >= begin and high <= end:
        return f
    if not f.marginal(0).cdf(end) - f.marginal(0).cdf(0) > 1e-6:
        raise SimulationError("nothing_in_reach", "The target has no mass where the proposal can go.")
    return _times(f, f"* (0 < x < {end!r})" if end < high else "* (x > 0)")


def own_limit(f: Target, proposal: str, correction: bool, scale: float, limit: float) -> Target | None:
    """The distribution that the chain settles on, by detailed balance; None if that isn't integrable."""
    if correction or proposal == "bounded":
        return reachable(f, proposal, limit)
    factors = {
        "log-normal": "* (x > 0) / x",
        "redrawn": f"* (x > 0) * pnorm(x / {scale!r})",
        "leaning": f"* exp(x / {scale!r})",
    }
    try:
        return _times(f, factors[proposal]).check()
    except SimulationError as error:
        if error.code not in ("density_pole", "density_tail"):
            raise
        return None
