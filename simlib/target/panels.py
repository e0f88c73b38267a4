"""Adaptive Clenshaw-Curtis quadrature along many lines at once, with an estimate of its own error."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from simlib.target.scan import EPSILON, Array, Indices

# The log density on lines, and its relative error where it is itself an integral.
WithError = Callable[[Indices, Array], tuple[Array, Array | float]]

DEGREE = 16
# The end nodes are drawn in a little: they still see a jump near the end, but not one that is right on it.
NODES = -np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE) * (1 - 1e-11)
FRACTIONS = (NODES + 1) / 2
TO_SERIES = np.linalg.inv(chebyshev.chebvander(NODES, DEGREE)).T
TO_INTEGRAL = chebyshev.chebint(TO_SERIES, lbnd=-1, axis=1) / 2
WEIGHTS = TO_INTEGRAL.sum(axis=1)
_ROUGHNESS = np.ascontiguousarray(TO_SERIES[:, -3:])
_LARGEST_LOG = 500.0


class Panels(NamedTuple):
    """Intervals with the density at their nodes, their mass and its error, in the unit of their line."""

    line: Indices
    low: Array
    high: Array
    values: Array
    mass: Array
    error: Array  # what splitting the panel would reduce
    noise: Array  # what it would not: rounding, and the error of the values

    def take(self, which: np.ndarray) -> "Panels":
        return Panels._make(field[which] for field in self)

    def nodes(self) -> Array:
        return self.low[:, None] + (self.high - self.low)[:, None] * FRACTIONS


def joined(*parts: Panels) -> Panels:
    return Panels._make(np.concatenate(fields) for fields in zip(*parts, strict=True))


def integrate(
    log_f: WithError,
    line: Indices,
    low: Array,
    high: Array,
    unit: Array,
    *,
    tolerance: float,
    most: int,
    centre: float = 0.0,
    order: int = 0,
) -> Panels:
    """Split the cells until no panel's error is over `tolerance` times its line's mass, or it has `most` more.

    `unit` is the log of a rough mass for each line. The moments about `centre` up to `order` are made as accurate.
    """
    allowed = np.bincount(line, minlength=len(unit)) + most
    panels = _evaluate(log_f, line, low, high, unit)
    for _ in range(60):
        share = panels.error / np.bincount(panels.line, panels.mass, len(unit))[panels.line]
        for k in range(1, order + 1):
            reach = np.maximum(np.abs(panels.low - centre), np.abs(panels.high - centre)) ** k
            moment = ((np.abs(panels.nodes() - centre) ** k * panels.values) @ WEIGHTS) @ (panels.high - panels.low)
            share = np.fmax(share, panels.error * reach / moment)
        split = (share > tolerance) & (panels.error > panels.noise)
        room = (allowed - np.bincount(panels.line, minlength=len(unit))) // 4
        if (np.bincount(panels.line[split], minlength=len(unit)) > room).any():  # the worst of each line go first
            at = np.flatnonzero(split)
            at = at[np.lexsort((-share[at], panels.line[at]))]
            split[at] = np.arange(len(at)) - np.searchsorted(panels.line[at], panels.line[at]) < room[panels.line[at]]
        if not split.any():
            break
        panels = joined(panels.take(~split), _evaluate(log_f, *_pieces(panels.take(split)), unit))
    return panels


def _evaluate(log_f: WithError, line: Indices, low: Array, high: Array, unit: Array) -> Panels:
    width = high - low
    log, relative = log_f(line[:, None], low[:, None] + width[:, None] * FRACTIONS)
    values = np.exp(np.minimum(log - unit[line, None], _LARGEST_LOG))
    mass = values @ WEIGHTS * width
    error = np.abs(values @ _ROUGHNESS) @ np.ones(3) * width
    # Nodes are rounded to floats, which moves the result by the density's variation times their spacing.
    variation = np.abs(np.diff(values, axis=1)) @ np.ones(DEGREE)
    noise = EPSILON * (variation * np.maximum(np.abs(low), np.abs(high)) + (16 + 2 * np.abs(unit[line])) * mass)
    if np.ndim(relative):
        noise += (values * relative) @ WEIGHTS * width
    noise[mass > np.exp(_LARGEST_LOG - 10) * width] = np.inf
    return Panels(line, low, high, values, mass, error, noise)


def _pieces(panels: Panels) -> tuple[Indices, Array, Array]:
    """Halve each panel; where one step between nodes dominates, as at a jump or a pole, also cut round that step."""
    steps = np.abs(np.diff(panels.values, axis=1))
    at = steps.argmax(axis=1)
    abrupt = steps.max(axis=1) > 0.4 * steps.sum(axis=1)
    ends = np.concatenate([[0.0], FRACTIONS[1:-1], [1.0]])
    cuts = np.full((len(at), 3), 0.5)
    cuts[abrupt, 0], cuts[abrupt, 1] = ends[at[abrupt]], ends[at[abrupt] + 1]
    cuts[abrupt & (at == 0), 2], cuts[abrupt & (at == DEGREE - 1), 2] = 0.1, 0.9
    # A density that rises from zero at an end, as a square root does, needs ever shorter panels there.
    cuts[panels.values[:, 0] < 0.05 * panels.values[:, 1]] = 1 / 64, 1 / 16, 1 / 4
    cuts[panels.values[:, -1] < 0.05 * panels.values[:, -2]] = 3 / 4, 15 / 16, 63 / 64
    low, high = panels.low[:, None], panels.high[:, None]
    t = np.hstack([low, np.minimum(low + (high - low) * np.sort(cuts, axis=1), high), high])
    real = t[:, 1:] > t[:, :-1]
    return np.broadcast_to(panels.line[:, None], real.shape)[real], t[:, :-1][real], t[:, 1:][real]


def invert(panels: Panels, at: Indices, share: Array) -> Array:
    """The point of panel `at` that has `share` of that panel's mass to its left."""
    values = panels.values[at]
    values = values / np.maximum(values @ WEIGHTS, 1e-300)[:, None]
    density, integral = (values @ TO_SERIES).T / 2, (values @ TO_INTEGRAL).T
    table = values @ (TO_INTEGRAL @ chebyshev.chebvander(NODES, DEGREE + 1).T)
    step, rows = (table[:, 1:-1] < share[:, None]).sum(axis=1), np.arange(len(at))
    a, b = NODES[step], NODES[step + 1]
    part = (share - table[rows, step]) / np.maximum(table[rows, step + 1] - table[rows, step], 1e-300)
    s = a + (b - a) * np.clip(part, 0, 1)
    for _ in range(3):  # Newton's method, kept between the two nodes
        slope = np.maximum(chebyshev.chebval(s, density, tensor=False), 1e-12)
        s = np.clip(s - (chebyshev.chebval(s, integral, tensor=False) - share) / slope, a, b)
    return panels.low[at] + (panels.high - panels.low)[at] * (s + 1) / 2
