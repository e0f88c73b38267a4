"""Plain Monte Carlo: an integral is a mean, and its error falls as 1/√n in any dimension."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from pages.integration._averages import MISS, error_as_result, missed
from pages.integration._plain_pictures import plain_figure, plain_scene
from pages.integration._problems import PlainRun, Solved, substitution_values, typed_integrand
from pages.integration._programs import RUNNING_MEAN, plain_recipe
from simlib import Estimate, Formula, integration
from simlib.integration.averages import carrying_terms, dart_terms, uniform_terms
from simlib.integration.box import KEPT
from simlib.integration.examples import growth, growth_integral, quarter_circle, under_circle
from simlib.progress import watched
from simulario import (
    Budget,
    Choice,
    Finding,
    FormulaText,
    Integer,
    Lab,
    Number,
    Program,
    Scenario,
    Switch,
    Written,
    good,
    remark,
    warning,
)


def simulate(
    rng: np.random.Generator,
    problem: str,
    integrand: str,
    lower: float,
    upper: float,
    tame: bool,
    dimension: int,
    n: int,
) -> PlainRun:
    return solve(rng, problem, integrand, lower, upper, tame, dimension, n, KEPT)


def solve(
    rng: np.random.Generator,
    problem: str,
    integrand: str,
    lower: float,
    upper: float,
    tame: bool,
    dimension: int,
    n: int,
    keep: int,
) -> PlainRun:
    if problem == "integral":
        g = typed_integrand(integrand, lower, upper, tame)
        return PlainRun(Solved(integration.plain(g, 0, 1, n, keep=keep, rng=rng), g.exact, *grids(g, 1, n)), {}, g)
    if problem == "pi":
        darts = integration.hit_or_miss(quarter_circle, 0, 1, n, height=4, keep=keep, rng=rng)
        return PlainRun(Solved(darts, math.pi, *grids(under_circle, 2, n)), {}, None)
    solved = {}
    for d in watched(sorted({1, 2, 4, 8, 16, dimension})):
        average = integration.plain(growth, [0] * d, [1] * d, n, keep=keep if d == dimension else 0, rng=rng)
        solved[d] = Solved(average, growth_integral(d), *grids(growth, d, n))
    return PlainRun(solved[dimension], solved, None)


@lru_cache(maxsize=32)
def grids(h: Callable[..., Any], d: int, n: int) -> tuple[np.ndarray, np.ndarray]:
    """The cost and the value of midpoint grids of up to n points."""
    found = [integration.midpoint_grid(h, [0] * d, [1] * d, round(size)) for size in np.geomspace(1, n, 17)]
    return np.array([grid.evaluations for grid in found]), np.array([grid.estimate for grid in found])


def measure(run: PlainRun) -> dict[str, Estimate]:
    average, exact = run.main.average, run.main.exact
    grid = float(run.main.grid_values[-1])
    exact_error = run.g.error if run.g else 0.0
    integral = replace(average.against(exact), exact_error=exact_error)
    if not run.finite_variance:
        integral = replace(integral, std_error=math.nan)
    return {
        "integral": integral,
        "actual_error": Estimate(float(f"{abs(average.estimate - exact):.2g}")),
        "grid_error": Estimate(float(f"{abs(grid - exact):.2g}")),
        "grid": Estimate(grid, exact=exact, exact_error=exact_error),
        "standard_error": error_as_result(integral),
    }


def verdict(run: PlainRun, results: dict[str, Estimate], n: int) -> list[Finding]:
    integral = results["integral"]
    if run.may_diverge:
        return [warning("unsettled")]
    if not run.finite_variance:
        return [warning("infinite_variance").advising(1, tame=True)]
    if miss := missed(integral):
        return miss
    if integral.std_error == 0:
        return [remark("no_spread")]
    if (carrying := carrying_terms(run.main.average)) < 10:
        return [warning("few_points", n=n).advising(-carrying, n=100 * n / carrying)]
    if integral.errors_off <= MISS:
        return [good("within", errors=integral.errors_off), how_it_went(run, results)]
    return [remark("inconclusive")]


def how_it_went(run: PlainRun, results: dict[str, Estimate]) -> Finding:
    """The change of variable if there was one, and otherwise the comparison with a grid."""
    if run.g and not run.g.uniform:
        return remark("tamed") if run.g.crowding != (1, 1) else remark("infinite_range")
    grid_error = results["grid_error"].estimate
    error = float(f"{results['integral'].std_error:.2g}")
    if grid_error < error:
        return remark("grid_wins", grid=grid_error, error=error)
    return remark("monte_carlo_wins", grid=grid_error, error=error, points=int(run.main.grid_costs[-1]))


def formula(problem: str, integrand: str, lower: float, upper: float) -> str:
    if problem == "pi":
        return r"\pi = \int_0^1 4\sqrt{1 - x^2}\,dx"
    if problem == "dimension":
        return r"\int_{[0,1]^d} e^{\sqrt{3/d}\,\sum_j (x_j - 1/2)}\,dx"
    a, b = (
        re.sub(r"e\+?(-?)0?(\d+)", r"\\cdot 10^{\1\2}", f"{end:g}").replace("inf", r"\infty") for end in (lower, upper)
    )
    return rf"\int_{{{a}}}^{{{b}}} h,\quad h = {Formula(integrand).latex}"


def draws(
    rng: np.random.Generator,
    problem: str,
    integrand: str,
    lower: float,
    upper: float,
    tame: bool,
    dimension: int,
    n: int,
) -> dict[str, np.ndarray]:
    """In many dimensions, a point is given by the mean of its coordinates, which is all that h depends on."""
    run = solve(rng, problem, integrand, lower, upper, tame, dimension, n, keep=n)
    points, terms = run.main.average.points, run.main.average.terms
    if problem == "dimension":
        return {"coordinate_mean": points.mean(axis=1), "term": terms}
    if run.g:
        return {"x": run.g.position(points[:, 0])[0], "term": terms}
    return {"x": points[:, 0], "y": points[:, 1], "term": terms}


def program(run: PlainRun, problem: str, integrand: str) -> Program:
    algorithm = dart_terms if problem == "pi" else uniform_terms
    h = Written(Formula(integrand))
    return Program(algorithm, plain_recipe, plot=RUNNING_MEAN, h=h, **substitution_values(run.g))


LAB = Lab(
    params={
        "problem": Choice("integral", ("integral", "pi", "dimension")),
        "integrand": FormulaText("(cos(10x) + sin(4x))^2", selects=("problem", "integral")),
        "lower": Number(0, -math.inf, math.inf, when={"problem": "integral"}),
        "upper": Number(1, -math.inf, math.inf, when={"problem": "integral"}),
        "dimension": Integer(10, 1, 30, when={"problem": "dimension"}),
        "n": Integer(10_000, 10, 1_000_000, log=True),
        "tame": Switch(True, when={"problem": "integral"}, more=True),
    },
    budgets=[Budget(("n", "dimension"), 10_000_000)],
    simulate=simulate,
    measure=measure,
    verdict=verdict,
    figure=plain_figure,
    scene=plain_scene,
    formula=formula,
    draws=draws,
    program=program,
    headlines=3,
    scenarios={
        "pi": Scenario({"problem": "pi"}, expect="within"),
        "dimensions": Scenario({"problem": "dimension"}, expect="monte_carlo_wins"),
        "singular": Scenario({"integrand": "x^(-0.8)", "tame": False}, expect="infinite_variance", fails=True),
        "needle": Scenario({"integrand": "exp(-x^2)", "lower": -1e7, "upper": 1e7}, expect="missed", fails=True),
    },
    questions={
        "digit": Scenario({"n": 1_000_000}, expect="within"),
        "tamed": Scenario({"integrand": "x^(-0.8)"}, expect="tamed"),
    },
)
