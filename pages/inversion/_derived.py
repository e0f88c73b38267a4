"""A quantile function or CDF that the visitor derived, checked against the density that it is meant for."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pages.inversion._picture import Curve
from pages.shared.draws import exact_method_findings
from simlib import Distribution, Estimate, Formula, SimulationError, Target
from simlib.inversion.typed import (
    CELLS,
    MIDDLES,
    Inspection,
    cdf_on,
    implied_law,
    inspect_quantile,
    quantile_by_bisection,
)
from simulario import Finding, remark, warning


@dataclass(frozen=True)
class Derived:
    """`law` is the density's, or with no density the formula's own. A CDF's roots are sought from `bracket`."""

    quantile: Callable
    inspection: Inspection
    law: Distribution
    checked: bool
    support: tuple[float, float]
    bracket: tuple[float, float]


@lru_cache(maxsize=32)
def derive(distribution: str, quantile: str, cdf: str, density: str) -> Derived:
    law = None
    support = (-math.inf, math.inf)
    bracket = (-1.0, 1.0)
    if density:
        target = Target.from_text(density).check()
        if math.isnan(target.marginal(0).quantile(0.5)):
            raise SimulationError("no_accurate_cdf", "This density's CDF can't be computed accurately.")
        law = Distribution.of(target)
        support = target.support[0]
        bracket = law.view
    inverse: Callable = Formula(quantile, "u")
    if distribution == "typed-cdf":
        inverse = quantile_by_bisection(cdf_on(Formula(cdf), *support), bracket)
    inspection = inspect_quantile(inverse)
    return Derived(inverse, inspection, law or implied_law(inverse, inspection.values), bool(law), support, bracket)


def derived_curve(derived: Derived) -> Curve:
    """The points (formula(u), u), broken where the formula jumps across the picture."""
    rows = np.linspace(0, CELLS - 1, 600).astype(int)
    low, high = derived.law.view
    x = np.clip(derived.inspection.values[rows], 2 * low - high, 2 * high - low)
    x[1:][np.abs(np.diff(x)) > 2 * (high - low)] = np.nan
    return x, MIDDLES[rows]


def derived_findings(derived: Derived, results: dict[str, Estimate], is_cdf: bool, n: int) -> list[Finding]:
    inspection = derived.inspection
    turns = not math.isnan(inspection.turn)
    shape = []
    if turns:
        shape.append(warning("not_monotone", u=inspection.turn))
    elif inspection.falls:
        shape.append(remark("falling"))
    if not derived.checked:
        return [*shape, remark("no_density")]
    gap, x = inspection.gap_from(derived.law)
    # Sorting puts each branch of a formula that turns up to a cell out of place.
    if gap > (16 if turns else 2) / CELLS:
        wrong = warning("wrong_cdf", gap=gap, x=x) if is_cdf else warning("wrong_inverse", gap=gap, x=x)
        return [wrong, *shape]
    if turns:
        return [*shape, remark("right_law_anyway")]
    return [*exact_method_findings(results, derived.law, n), remark("formula_agrees"), *shape]


def derived_formula(distribution: str, quantile: str, cdf: str, density: str) -> str:
    typed = f"F(x) = {Formula(cdf).latex}" if distribution == "typed-cdf" else f"x = {Formula(quantile, 'u').latex}"
    return rf"{typed},\quad f(x) \propto {Formula(density).latex}" if density else typed
