"""The built-in targets, each with exact draws, and moments in closed form or by one-dimensional quadrature."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from operator import mul
from typing import Any

import numpy as np
from scipy import special

from simlib import checks
from simlib.errors import SimulationError
from simlib.formula import Formula
from simlib.target import Marginal, Target
from simlib.target.line import Line, survey_line
from simlib.target.scan import Array
from simlib.target.survey import Survey
from simlib.target.target import Draw, coordinate_names

__all__ = ["NAMES", "correlated_normal", "named", "normal"]

_LOG_ROOT_2PI = math.log(2 * math.pi) / 2


def named(name: str) -> Target:
    """The built-in target with one of the `NAMES`. Its `formula` is its density, up to a constant.

    >>> simlib.targets.named("two-hills").mean.round(6)
    array([1.859966, 1.859966])
    """
    if name not in _MAKERS:
        raise SimulationError(
            "target_name", "There is no target called {name}. Choose from {names}.", name=name, names=", ".join(NAMES)
        )
    return _built(name)


@checks.public
def normal(dimension: int, scales: Sequence[float] | Array | None = None) -> Target:
    """Independent normal coordinates with mean 0 and standard deviations `scales`, or 1.

    It has a `formula` only in one or two dimensions.

    >>> simlib.targets.normal(3, [1, 2, 3]).variance
    array([1., 4., 9.])
    """
    names = coordinate_names(dimension)
    sd = np.ones(len(names)) if scales is None else np.array(scales, dtype=float, ndmin=1)
    if sd.shape != (len(names),) or not ((sd > 1e-150) & (sd < 1e150)).all():
        raise SimulationError(
            "target_scales", "Give {dimension} positive scales, one for each coordinate.", dimension=dimension
        )
    inverse, pull = (1 / sd).tolist(), (-1 / sd**2).tolist()

    def log(*x: float) -> float:
        r = math.hypot(*x) if scales is None else math.hypot(*map(mul, x, inverse))
        return -r * r / 2 if r == r else -math.inf

    def logs(*x: Array) -> Any:
        return -sum((column / s) ** 2 for column, s in zip(x, sd, strict=True)) / 2

    if len(names) <= 2:
        squares = [f"{name}^2" if s == 1 else f"({name}/{s!r})^2" for name, s in zip(names, sd.tolist(), strict=True)]
        target = _typed(f"exp(-{squares[0]}/2)" if len(names) == 1 else f"exp(-({' + '.join(squares)})/2)", len(names))
    else:
        target = Target(names, log, lambda *x: tuple(map(mul, x, pull)), logs)
    target._recipe = (normal, (dimension, scales))
    return _known(
        target,
        lambda: _facts([_gaussian(s) for s in sd], np.log(sd).sum() + len(sd) * _LOG_ROOT_2PI, [0 * sd]),
        lambda n, rng: sd * rng.standard_normal((n, len(sd))),
    )


@lru_cache(maxsize=32)
def correlated_normal(rho: float) -> Target:
    """Two standard normal coordinates with correlation `rho`."""
    if not -1 < rho < 1:
        raise SimulationError("target_correlation", "The correlation must be between −1 and 1, not {rho}.", rho=rho)
    size, rest = abs(float(rho)), math.sqrt((1 - rho) * (1 + rho))
    target = _typed(f"exp(-(x^2 {'-' if rho >= 0 else '+'} 2*{size!r}*x*y + y^2)/(2*(1 - {size!r}^2)))", 2)
    target._recipe = (correlated_normal, (rho,))
    return _known(
        target,
        lambda: _facts([_gaussian(1)] * 2, 2 * _LOG_ROOT_2PI + math.log(rest), [[0, 0]]),
        lambda n, rng: rng.standard_normal((n, 2)) @ np.array([[1, rho], [0, rest]]),
    )


def _two_hills() -> Target:
    """Given x, y is N(4/(1 + x²), 1/(1 + x²)); integrating it out leaves a density in x alone."""

    def facts() -> Survey:
        line = _line(lambda x: 4 * x - x**2 / 2 + 8 / (1 + x**2) - np.log1p(x**2) / 2 + _LOG_ROOT_2PI, 16)
        far, near = 2 + math.sqrt(3), 2 - math.sqrt(3)
        return _facts([line.marginal] * 2, line.log_normaliser, [[far, near], [near, far]])

    def draw(n: int, rng: np.random.Generator) -> Array:
        x = target.marginal(0).quantile(_open_uniforms(n, rng))
        return np.column_stack([x, rng.normal(4 / (1 + x**2), (1 + x**2) ** -0.5)])

    target = _typed("exp(-(x^2*y^2 + x^2 + y^2 - 8x - 8y)/2)", 2)
    return _known(target, facts, draw)


def _banana() -> Target:
    """x is N(0, 1) and, given x, y is N(x², 1/4)."""
    target = _typed("exp(-x^2/2 - 2(y - x^2)^2)", 2)

    def facts() -> Survey:
        y = _line(lambda y: _summed(lambda x: target._logs(x, y[..., None]), 0, 9, 0.04), 64).marginal
        return _facts([_gaussian(1), replace(y, mean=1.0, variance=2 + 1 / 4)], math.log(math.pi), [[0, 0]])

    def draw(n: int, rng: np.random.Generator) -> Array:
        x = rng.standard_normal(n)
        return np.column_stack([x, rng.normal(x**2, 0.5)])

    return _known(target, facts, draw)


def _ring() -> Target:
    """The radius r has density ∝ r·exp(−(r − μ)²/2σ²), where r < 0 would have less than 1e-23 of the mass."""
    mu, sigma = 3.0, 0.3
    target = _typed(f"exp(-(sqrt(x^2 + y^2) - {mu:g})^2/(2*{sigma}^2))", 2)

    def facts() -> Survey:
        x = _line(lambda x: _summed(lambda y: target._logs(x[..., None], y), 0, 7, 0.1), 8).marginal
        x = replace(x, mean=0.0, variance=(mu**2 + 3 * sigma**2) / 2)
        modes = [[mu, 0], [0, mu], [-mu, 0], [0, -mu]]
        return _facts([x, x], math.log(2 * math.pi * mu * sigma) + _LOG_ROOT_2PI, modes)

    def draw(n: int, rng: np.random.Generator) -> Array:
        # Rejection under r ≤ μ·exp(r/μ − 1), which accepts 99.5% of the time.
        r = np.empty(0)
        while len(r) < n:
            z = rng.normal(mu + sigma**2 / mu, sigma, n + 8)
            r = np.append(r, z[rng.random(n + 8) < z / mu * np.exp(1 - z / mu)])
        angle = rng.uniform(0, 2 * math.pi, n)
        return r[:n, None] * np.column_stack([np.cos(angle), np.sin(angle)])

    return _known(target, facts, draw)


def _separated_modes() -> Target:
    """Two unit normals, with a valley between them where the density is about 1e-8 of the peaks'."""
    weights, centres = np.array([0.7, 0.3]), np.array([6.0, -6.0])
    target = _typed("0.3*exp(-(x + 6)^2/2) + 0.7*exp(-(x - 6)^2/2)", 1)

    def facts() -> Survey:
        mean = float(weights @ centres)
        x = replace(_line(target._logs, 20).marginal, mean=mean, variance=float(1 + weights @ (centres - mean) ** 2))
        return _facts([x], _LOG_ROOT_2PI, centres[:, None])

    return _known(target, facts, lambda n, rng: rng.normal(rng.choice(centres, (n, 1), p=weights)))


def _funnel() -> Target:
    """Neal's funnel: x is N(0, 9) and, given x, y is N(0, eˣ)."""
    target = _typed("exp(-x^2/18 - x/2 - y^2*exp(-x)/2)", 2)

    def facts() -> Survey:
        y = _line(lambda y: _summed(lambda x: target._logs(x, y[..., None]), -30, 45, 0.3), 2.0**27).marginal
        y = replace(y, mean=0.0, variance=math.exp(9 / 2))
        found = _facts([_gaussian(3), y], math.log(6 * math.pi), [[-4.5, 0]])
        return found._replace(start=np.zeros(2))  # the mode is deep in the neck, where there is little mass

    def draw(n: int, rng: np.random.Generator) -> Array:
        x = rng.normal(0, 3, n)
        return np.column_stack([x, rng.normal(0, np.exp(x / 2))])

    return _known(target, facts, draw)


def _heavy_tails() -> Target:
    """Student's t with 3 degrees of freedom."""
    total = math.pi * math.sqrt(3) / 2
    x = Marginal(
        lambda x: (1 + x**2 / 3) ** -2 / total,
        lambda x: special.stdtr(3, x),
        lambda p: special.stdtrit(3, p),
        mean=0.0,
        variance=3.0,
        tail_index=3.0,
    )
    target = _typed("(1 + x^2/3)^(-2)", 1)
    return _known(target, lambda: _facts([x], math.log(total), [[0]]), lambda n, rng: rng.standard_t(3, (n, 1)))


def _light_tails() -> Target:
    """x⁴/4 is Gamma(1/4, 1)."""
    total = math.gamma(1 / 4) / math.sqrt(2)
    x = Marginal(
        lambda x: np.exp(-(x**4) / 4) / total,
        lambda x: (x > 0) + np.where(x > 0, -0.5, 0.5) * special.gammaincc(1 / 4, x**4 / 4),
        lambda p: np.sign(p - 0.5) * (4 * special.gammainccinv(1 / 4, 2 * np.minimum(p, 1 - p))) ** 0.25,
        mean=0.0,
        variance=2 * math.gamma(3 / 4) / math.gamma(1 / 4),
    )
    return _known(
        _typed("exp(-x^4/4)", 1),
        lambda: _facts([x], math.log(total), [[0]]),
        lambda n, rng: rng.choice([-1, 1], (n, 1)) * (4 * rng.gamma(1 / 4, size=(n, 1))) ** 0.25,
    )


_MAKERS: dict[str, Callable[[], Target]] = {
    "two-hills": _two_hills,
    "normal": lambda: normal(1),
    "correlated-normal": lambda: correlated_normal(0.9),
    "banana": _banana,
    "ring": _ring,
    "separated-modes": _separated_modes,
    "funnel": _funnel,
    "heavy-tails": _heavy_tails,
    "light-tails": _light_tails,
}
NAMES = tuple(_MAKERS)


@cache
def _built(name: str) -> Target:
    target = _MAKERS[name]()
    target._recipe = (named, (name,))
    return target


def _typed(text: str, dimension: int) -> Target:
    return Target.from_formula(Formula(text, coordinate_names(dimension)))


def _known(target: Target, facts: Callable[[], Survey], draw: Draw) -> Target:
    target._find, target._draw = facts, draw
    return target


def _facts(marginals: list[Marginal], log_normaliser: float, modes: Any) -> Survey:
    modes = np.array(modes, dtype=float)
    return Survey(tuple(marginals), float(log_normaliser), modes, modes[0])


def _gaussian(sd: float) -> Marginal:
    return Marginal(
        lambda x: np.exp(-((x / sd) ** 2) / 2 - _LOG_ROOT_2PI) / sd,
        lambda x: special.ndtr(x / sd),
        lambda p: sd * special.ndtri(p),
        mean=0.0,
        variance=float(sd) ** 2,
    )


def _line(log_f: Callable[[Array], Array], end: float) -> Line:
    """The survey of a density on the whole line that has all its moments, and no mass to speak of past ±end."""
    half = np.append(0, end / 2.0 ** np.arange(math.log2(end) + 3))
    with np.errstate(all="ignore"):
        line = survey_line(lambda _, t: (log_f(t), 0.0), np.union1d(-half, half), "x", tails_matter=False)
    assert line is not None
    return line


def _summed(log_f: Callable[[Array], Array], low: float, high: float, step: float) -> Array:
    """The log of an integral by the midpoint rule, which is all but exact for a smooth integrand that dies away.

    From 0 it gives half the integral of an even function.
    """
    log = log_f(np.arange(low + step / 2, high, step))
    top = log.max(axis=-1)
    return top + np.log(step * np.exp(log - top[..., None]).sum(axis=-1))


def _open_uniforms(n: int, rng: np.random.Generator) -> Array:
    return np.maximum(rng.random(n), 2.0**-54)
