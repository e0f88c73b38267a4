"""The proposal of rejection and of importance sampling: its controls, its law, its faults and its Python."""

import math
from functools import lru_cache
from typing import NamedTuple

from simlib import Distribution, Formula, SimulationError, Target, rejection
from simlib.formula.python import python_function
from simlib.rejection.envelopes import families
from simlib.rejection.landscape import landscape
from simlib.rejection.reach import ratio_bound
from simulario import Finding, FormulaText, Number, Param, remark
from simulario.labs.program import Source

FAMILIES = ("t", "normal", "exponential", "gamma")

_IN_SCIPY = {"normal": "norm", "exponential": "expon"}
_TABULATED = """\
# g is drawn from a histogram of that formula, whose bars are finest at its middle and at its ends.
low, middle, high = {low}, {middle:.15g}, {high}
steps = {scale:.3g} * np.geomspace(1e-12, 1e9, 20_000)
edges = np.unique(np.r_[low + steps, middle - steps, middle, middle + steps, high - steps])
edges = edges[(edges > low) & (edges < high)]
with np.errstate(all="ignore"):
    log_heights = log_proposal((edges[:-1] + edges[1:]) / 2)
log_heights[~np.isfinite(log_heights)] = -np.inf
g = stats.rv_histogram((np.exp(log_heights - log_heights.max()), edges), density=True).freeze()"""


class Family(NamedTuple):
    """A family's name, with the settings of those that have any: the gamma, the t and the typed density."""

    name: str
    shape: float = 2.0
    df: float = 3.0
    density: str = ""


def family_params(choice: str) -> dict[str, Param]:
    """The controls that go with the options "gamma", "t" and "typed" of the parameter `choice`."""
    return {
        "proposal_shape": Number(2, 0.1, 100, log=True, when={choice: "gamma"}, more=True),
        "df": Number(3, 1, 100, log=True, when={choice: "t"}, more=True),
        "proposal_density": FormulaText("exp(-|x|)", selects=(choice, "typed"), more=True),
    }


@lru_cache(maxsize=64)
def proposal_in(family: Family, location: float, scale: float) -> rejection.Proposal:
    """The family's member at this location and scale. A typed density stays where it was typed."""
    if family.name == "typed":
        return typed_proposal(family.density)
    if family.name == "box":
        return rejection.uniform(location - scale, location + scale)
    return families(family.shape, family.df)[family.name](location, scale)


def typed_proposal(density: str) -> rejection.Proposal:
    """Its errors say that it is g, and not f, that is at fault."""
    try:
        return rejection.from_target(Target.from_text(density))
    except SimulationError as error:
        if error.code in ("density_tail", "density_pole", "density_infinite"):
            raise SimulationError("proposal_not_integrable", "The proposal's integral is infinite.") from error
        if error.code.startswith("density_negative"):
            raise SimulationError("proposal_negative", "The proposal is negative somewhere.") from error
        if error.code == "density_zero":
            raise SimulationError("proposal_zero", "The proposal is zero everywhere.") from error
        raise SimulationError("proposal_rough", "The proposal is too rough to draw from.") from error


def thin_findings(f: Target, g: Distribution) -> list[Finding]:
    """Where the weights f/g have no bound, if anywhere."""
    found = ratio_bound(landscape(f), g, within_reach=True)
    if found.cause == "tail":
        return [remark("lighter_tail", at=found.at)]
    return [remark("thin_proposal", at=found.at)] if found.cause else []


def with_proposal(latex: str, family: str, density: str) -> str:
    """A lab's formula, followed by the proposal's if that was typed."""
    return rf"{latex},\ g \propto {Formula(density).latex}" if family == "typed" else latex


def proposal_source(family: Family, g: rejection.Proposal) -> Source:
    """The lines of a program that define `g` as a SciPy distribution."""
    if g.family == "typed":
        return _typed_source(family.density, g)
    place = f"loc={g.location:.15g}, scale={g.scale:.15g}"
    arguments = {
        "uniform": f"loc={g.location - g.scale:.15g}, scale={2 * g.scale:.15g}",
        "gamma": f"{family.shape:.15g}, {place}",
        "t": f"{family.df:.15g}, {place}",
    }
    law = f"stats.{_IN_SCIPY.get(g.family, g.family)}({arguments.get(g.family, place)})"
    return Source(f"from scipy import stats\ng = {law}  # the proposal")


def _typed_source(density: str, g: rejection.Proposal) -> Source:
    function = python_function(Formula(density), "log_proposal", "log", of_point=False)
    support = Target.from_text(density).support[0]
    low, high = (repr(float(end)) if math.isfinite(end) else str(end).replace("inf", "np.inf") for end in support)
    table = _TABULATED.format(low=low, middle=g.location, high=high, scale=g.scale)
    modules = "special, stats" if "special." in function else "stats"
    return Source(f"from scipy import {modules}\n{function}\n\n{table}")
