"""The three problems of plain Monte Carlo, and what a run of one holds."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from simlib import Formula, integration


@dataclass(frozen=True)
class Solved:
    average: integration.Average
    exact: float
    grid_costs: np.ndarray
    grid_values: np.ndarray


@dataclass(frozen=True)
class PlainRun:
    main: Solved
    by_dimension: dict[int, Solved]
    g: integration.UnitIntegrand | None

    @property
    def may_diverge(self) -> bool:
        """Quadrature failed on an infinite range, as it does when a slow tail is lost to rounding."""
        return self.g is not None and math.isnan(self.g.exact) and any(math.isinf(end.at) for end in self.g.ends)

    @property
    def finite_variance(self) -> bool:
        return self.g is None or (self.g.finite_variance and not self.may_diverge)


@lru_cache(maxsize=32)
def typed_integrand(text: str, lower: float, upper: float, tame: bool) -> integration.UnitIntegrand:
    return integration.on_unit_interval(Formula(text), lower, upper, tame=tame)


def quarter_circle(x: np.ndarray) -> np.ndarray:
    return 4 * np.sqrt(1 - x**2)


def growth(*x: np.ndarray) -> np.ndarray:
    """Scaled so that its variance is nearly the same in every dimension."""
    return np.exp(math.sqrt(3 / len(x)) * (np.sum(x, axis=0) - len(x) / 2))


def growth_integral(d: int) -> float:
    half = math.sqrt(3 / d) / 2
    return (math.sinh(half) / half) ** d
