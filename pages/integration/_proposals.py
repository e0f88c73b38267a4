"""A run of importance sampling, its typed problem, and a sound proposal to advise for each case."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

from pages.shared.proposals import Family, proposal_in
from simlib import Formula, SimulationError, Target, integration
from simlib.integration.cases import mass_of


class Run(NamedTuple):
    problem: integration.Case
    result: integration.Weighted
    variance: float
    bias: float
    family: Family


@lru_cache(maxsize=32)
def typed_problem(integrand: str, density: str, centre: float, spread: float, family: Family) -> integration.Case:
    f = Target.from_text(density).check()
    return integration.typed_case(Formula(integrand), f, proposal=proposal_in(family, centre, spread))


@lru_cache(maxsize=32)
def suggested(
    case: str, threshold: float, alpha: float, phi: float, integrand: str, density: str
) -> tuple[dict[str, Any], float]:
    """The settings of a proposal that imitates |h|·f, and the variance of its terms."""
    if case == "tail":
        return {"shift": threshold, "spread": 1}, integration.normal_tail(threshold, centre=threshold).variance
    if case == "gamma":
        return {"shape": 1 - alpha, "rate": 1}, integration.gamma_integral(alpha, shape=1 - alpha).variance
    if case == "pairs":
        reach = min(0.03, phi / 2)
        return {"reach": reach}, integration.close_pairs(phi, spread=reach).variance
    try:
        centre, spread = covering(integrand, density)
        variance = typed_problem(integrand, density, centre, spread, Family("t")).variance
        return {"centre": centre, "spread": spread, "tails": "t"}, variance
    except SimulationError:
        return {}, math.inf


def covering(integrand: str, density: str) -> tuple[float, float]:
    """The centre and scale of a t over |h|·f. Advice has two digits, so the scale also covers that rounding."""
    mass = mass_of(Formula(integrand), Target.from_text(density))
    spread = min(max(mass.scale / 1.5, 0.01), 100)  # the quartiles of t are 1.5 scales apart
    centre = float(f"{round(mass.middle, 1 - math.floor(math.log10(spread))):.2g}")
    spread = min(max(spread, abs(centre - mass.middle)), 100)
    return centre, float(f"{spread:.2g}")
