"""The choice of distribution that the labs on independent draws share."""

import math
from typing import Any

import numpy as np

from simlib import Formula, Target, convergence
from simlib.convergence import Law, laws
from simulario import Choice, FormulaText, Number, Param
from simulario.labs.program import Written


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


def law_values(distribution: str, p: float, df: float, alpha: float, density: str) -> dict[str, Any]:
    """What a recipe needs to draw from the chosen law."""
    law = chosen_law(distribution, p, df, alpha, density)
    values: dict[str, Any] = dict.fromkeys(("sampler", "shape", "log_f", "middle", "width"))
    values |= {"mu": float(law.centre), "sigma": law.spread, "moments": law.moments}
    if distribution == "typed":
        lower, middle, upper = map(float, law.quantile(np.array([0.25, 0.5, 0.75])))
        decimals = 1 - math.floor(math.log10(upper - lower))
        place = {"middle": round(middle, decimals) + 0.0, "width": round(upper - lower, decimals)}
        return values | place | {"log_f": Written(Formula(density), "log")}
    if distribution == "student-t" and df == 1:
        distribution = "cauchy"
    sampler, shape = {
        "bernoulli": (laws.draw_bernoulli, p),
        "normal": (laws.draw_normal, None),
        "exponential": (laws.draw_exponential, None),
        "student-t": (laws.draw_student, df),
        "pareto": (laws.draw_pareto, alpha),
        "cauchy": (laws.draw_cauchy, None),
    }[distribution]
    return values | {"sampler": sampler, "shape": shape}
