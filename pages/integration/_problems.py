"""The three problems of plain Monte Carlo, and what a run of one holds."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from simlib import Formula, integration
from simlib.integration.interval import substitution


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


def substitution_values(g: object) -> dict[str, Any]:
    """What a recipe needs to know of the change of variable, if there is one."""
    if isinstance(g, integration.UnitIntegrand) and not g.uniform:
        return {"substituted": True, **substitution(g)}
    return {"substituted": False, **dict.fromkeys(("ends", "middle", "scale", "powers", "nearest"))}
