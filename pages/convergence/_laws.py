"""The choice of distribution that the labs on independent draws share."""

import math

import numpy as np

from simlib import Estimate, Target, convergence
from simlib.convergence import Law
from simulario import Choice, FormulaText, Number, Param

_SMALL_COUNT = 30


def law_params() -> dict[str, Param]:
    return {
        "distribution": Choice("exponential", (*convergence.LAWS, "typed")),
        "p": Number(0.5, 0.001, 0.999, field=True, when={"distribution": "bernoulli"}),
        "df": Number(2, 1, 10, step=0.5, when={"distribution": "student-t"}),
        "alpha": Number(1.5, 0.5, 6, step=0.1, when={"distribution": "pareto"}),
        "density": FormulaText("x^2 * exp(-x) * (x > 0)", selects=("distribution", "typed")),
    }


def confidence_param() -> Param:
    return Number(0.95, 0.5, 0.99, step=0.01, more=True)


def chosen_law(distribution: str, p: float, df: float, alpha: float, density: str) -> Law:
    if distribution == "typed":
        return Law.from_target(Target.from_text(density).check())
    return convergence.law(distribution, p=p, df=df, alpha=alpha)


def law_formula(distribution: str, p: float, df: float, alpha: float, density: str) -> str:
    if distribution == "typed":
        formula = Target.from_text(density).formula
        return rf"f(x) \propto {formula.latex}" if formula else ""
    return {
        "bernoulli": rf"X \sim \mathrm{{Bernoulli}}({p:g})",
        "normal": r"X \sim N(0, 1)",
        "exponential": r"X \sim \mathrm{Exp}(1)",
        "student-t": rf"X \sim t_{{{df:g}}}",
        "pareto": rf"P(X > x) = x^{{-{alpha:g}}},\ x > 1",
        "cauchy": r"f(x) = \frac{1}{\pi(1 + x^2)}",
    }[distribution]


def sample_mean(x: np.ndarray, law: Law) -> Estimate:
    """The mean of independent draws. No error is claimed if the variance is infinite, or if the draws are all equal."""
    mean = Estimate.of_mean(x, law.mean)
    return mean if law.moments >= 2 and mean.std_error > 0 else Estimate(mean.estimate, math.nan, law.mean)


def share_of(happened: np.ndarray, exact: float = math.nan) -> Estimate:
    """The share of independent trials in which something happened.

    A small count makes its own error too small, so the exact share then gives it. All or none has no error of its own.
    """
    share = Estimate.of_mean(happened, exact)
    count = int(happened.sum())
    if min(count, happened.size - count) < _SMALL_COUNT and 0 < exact < 1:
        return Estimate(share.estimate, math.sqrt(exact * (1 - exact) / happened.size), exact)
    return share if share.std_error > 0 else Estimate(share.estimate, math.nan, exact)
