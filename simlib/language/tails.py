"""Recognises the tails that a run can't be trusted with, although its chains agree."""

import numpy as np

from simlib.language.density import Density
from simlib.language.variables import Unknown

_LONG = 8  # in quartiles: 3.8 for a normal law, 6.6 for Laplace's, and 12 for a t with 2 degrees of freedom
_HIGHEST_POWER = 2.05  # if P(X > x) falls as 1/x² or more slowly, there is no variance
_NEAR, _FAR = 10, 15  # the logarithms of two distances


def _long_sides(draws: np.ndarray) -> tuple[bool, bool]:
    """Whether the draws reach far to the left, and to the right."""
    ends = np.quantile(draws, [0.005, 0.25, 0.5, 0.75, 0.995])
    lowest, lower, _, upper, highest = np.abs(ends - ends[2])
    return lowest > _LONG * lower > 0, highest > _LONG * upper > 0


def _normal_spread(unknown: Unknown) -> float:
    """The sd of a fixed normal prior, or else infinity. Draws that span it have gone as far as the tails do."""
    law = unknown.law.law
    is_normal = law is not None and law.name == "norm" and all(term.fixed for term in law.parameters)
    return law.parameters[1].value.max() if law and is_normal and not unknown.transform else np.inf


def _power(density: Density, point: np.ndarray, column: int, distances: np.ndarray) -> float:
    """The power of the distance at which the density falls, between two places along one coordinate."""
    places = np.tile(point, (2, 1))
    places[:, column] += distances
    near, far = density.log(places)
    return (near - far) / (_FAR - _NEAR)


def long_tailed(density: Density, points: np.ndarray, values: list[np.ndarray]) -> list[int]:
    """The coordinates whose tails are long, given the free `points` and the `values` of each coordinate.

    Chains seldom reach the far tails of a law like Cauchy's, and agree with each other all the same. One long side may
    be mere skewness, as in a gamma law of small shape, so there the density must also fall as slowly as a power.
    """
    logs = np.array([_NEAR, _FAR])
    point = points[0, -1]
    found = []
    for unknown, place in density.places.items():
        if unknown.law.whole or unknown.transform == "both":
            continue
        for column in range(place.start, place.stop):
            free = points[:, :, column]
            left, right = _long_sides(values[column])
            if all(_long_sides(free)):
                is_long = np.ptp(free) < _normal_spread(unknown)
            elif not (left or right):
                is_long = False
            elif unknown.transform:  # the free coordinate is the logarithm of the distance from the bound
                is_long = _power(density, point, column, logs) < _HIGHEST_POWER
            else:
                distances = (1 if right else -1) * free.std() * np.exp(logs)
                is_long = _power(density, point, column, distances) - 1 < _HIGHEST_POWER
            if is_long:
                found.append(column)
    return found
