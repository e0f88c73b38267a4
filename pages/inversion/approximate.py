"""Inversion without a formula: root-finding, and the normal quantile of Odeh and Evans."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy import special

from pages.inversion._picture import inversion_scene, smooth_curve
from pages.inversion._programs import odeh_evans_recipe, roots_recipe
from pages.inversion._root_scene import root_scene
from pages.shared.draws import (
    draw_params,
    draws_plot,
    fit_finding,
    fit_results,
    gap_panel,
    histogram_panel,
    moment_results,
    spread_findings,
    tail_findings,
)
from simlib import Distribution, Estimate, Formula, SimulationError, Target, inversion, targets
from simlib.inversion.approximate import bisection, newton, odeh_evans_multiplied, odeh_evans_quantile
from simulario import (
    Axis,
    Choice,
    Figure,
    Finding,
    FormulaText,
    Lab,
    Number,
    Panel,
    Plain,
    Program,
    Scenario,
    Switch,
    Written,
    good,
    looks,
    remark,
    warning,
)
from simulario.scene import Scene

ROOT_FINDERS = ("bisection", "newton")
SMALLEST = 1e-16
MIDPOINTS = 8192
ODEH_EVANS_ERROR = 1.51e-8


@dataclass(frozen=True)
class Run:
    """`tolerance` is the one in x."""

    u: np.ndarray
    x: np.ndarray
    exact: np.ndarray
    law: Distribution
    roots: inversion.Roots | None = None
    tolerance: float = math.nan


def solved(u: np.ndarray, law: Distribution, method: str, tolerance: float) -> inversion.Roots:
    slope = law.pdf if method == "newton" else None
    return inversion.find_roots(u, cdf=law.cdf, density=slope, bracket=law.view, tolerance=tolerance)


def tolerance_in_x(target: Target, tolerance: float) -> float:
    """Divided by the density's height, where that is over 1, so that the error in u is as small as the error in x."""
    height = 0.01 / np.diff(target.marginal(0).quantile(np.linspace(0, 1, 101))).min()
    return tolerance / float(np.clip(height, 1, 1e80))


def t_and_ratio(u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    t = np.sqrt(-2 * np.log(np.minimum(u, 1 - u)))
    return t, np.abs(inversion.odeh_evans(u)) - t


def simulate(rng: np.random.Generator, method: str, density: str, tolerance: float, multiply: bool, n: int) -> Run:
    if method == "odeh-evans":
        sample = inversion.draw(odeh_evans_multiplied if multiply else inversion.odeh_evans, n, rng=rng)
        return Run(sample.u, sample.draws, special.ndtri(sample.u), Distribution.of(targets.named("normal")))
    target = Target.from_text(density).check()
    if math.isnan(target.marginal(0).quantile(0.5)):
        raise SimulationError("no_accurate_cdf", "This density's CDF can't be computed accurately.")
    exact = inversion.draw(target.marginal(0).quantile, n, rng=rng)
    law = Distribution.of(target)
    tolerance = tolerance_in_x(target, tolerance)
    roots = solved(exact.u, law, method, tolerance)
    return Run(exact.u, roots.draws, exact.draws, law, roots, tolerance)


@lru_cache(maxsize=32)
def coarse_limit(method: str, density: str, tolerance: float) -> Distribution:
    """The law with the moments that coarse roots tend to, by the midpoint rule in u."""
    target = Target.from_text(density)
    u = (np.arange(MIDPOINTS) + 0.5) / MIDPOINTS
    law = Distribution.of(target)
    x = solved(u, law, method, tolerance).draws
    exact = target.marginal(0).quantile(u)
    return replace(law, mean=law.mean + np.mean(x - exact), variance=law.variance + x.var() - exact.var())


def coarse_moments(run: Run, method: str, density: str) -> dict[str, Estimate]:
    moments = moment_results(run.x, coarse_limit(method, density, run.tolerance))
    # The midpoint rule misplaces each of the roots' width/tolerance jumps by up to half a cell.
    width = float(np.ptp(run.law.view))
    error = math.sqrt(width * run.tolerance) / MIDPOINTS
    return {
        "mean": replace(moments["mean"], exact_error=error),
        "variance": replace(moments["variance"], exact_error=width * error),
    }


def measure(run: Run, method: str, density: str) -> dict[str, Estimate]:
    coarse = run.roots is not None and run.tolerance > 1e-5 * np.ptp(run.law.view)
    moments = coarse_moments(run, method, density) if coarse else moment_results(run.x, run.law)
    cost = {"evaluations": Estimate(round(run.roots.evaluations.mean(), 1))} if run.roots else {}
    error = {"largest_error": Estimate(np.abs(run.x - run.exact).max())}
    return {**error, **cost, **moments, **fit_results(run.x, run.law), "mean_bias": Estimate.of_mean(run.x - run.exact)}


def root_remarks(run: Run, results: dict[str, Estimate], tolerance: float) -> list[Finding]:
    found = []
    if run.tolerance < tolerance / 10:
        found.append(remark("narrow", tolerance=run.tolerance))
    own = {"mean": run.law.mean, "variance": run.law.variance}
    if any(abs(results[name].exact - value) > results[name].std_error / 10 for name, value in own.items()):
        mean = run.law.mean if abs(run.law.mean) > 1e-7 * np.ptp(run.law.view) else 0  # the quadrature's accuracy
        found.append(remark("coarse_moments", mean=mean, variance=run.law.variance))
    return found + tail_findings(run.law)


def verdict(run: Run, results: dict[str, Estimate], tolerance: float, multiply: bool, n: int) -> list[Finding]:
    error = results["largest_error"].estimate
    fit = fit_finding(results, n)
    if multiply:
        wrong = warning("multiplied", gap=np.abs(run.x).min(), variance=results["variance"].estimate)
        return [wrong.advising(error, multiply=False)]
    if run.roots is None:
        return [good("rational", error=error), fit] if error <= ODEH_EVANS_ERROR else [remark("inconclusive")]
    remarks = root_remarks(run, results, tolerance)
    # What inverting exactly would have changed in u, as against what chance does to the CDF.
    error_in_u = np.abs(run.law.cdf(run.x) - run.u).max()
    allowed = 0.5 / math.sqrt(n)
    if error_in_u > allowed:
        distinct = np.unique(run.x).size
        loose = warning("loose" if distinct < 0.9 * n else "imprecise", error=error, distinct=distinct, n=n)
        return [loose.advising(error_in_u, tolerance=min(tolerance / 100, 1e-4)), *remarks]
    if fit.level == "warning":
        return [fit, *remarks]
    if short := spread_findings(results, run.law, n):
        return [*short, *remarks]
    if error_in_u <= allowed and fit.level == "good":
        return [good("solved", error=error, evaluations=results["evaluations"].estimate), *remarks]
    return [remark("inconclusive")]


def cost_panel(run: Run) -> Panel:
    """Both methods on this run's first uniforms."""
    panel = Panel("error_and_cost", Axis("evaluations", whole=True), Axis("median_error", log=True))
    for index, method in enumerate(ROOT_FINDERS):
        roots = solved(run.u[:200], run.law, method, run.tolerance)
        trials = roots.trials[:, : int(np.median(roots.steps)) + 1]
        errors = np.median(np.abs(trials - run.exact[:200, None]), axis=0)
        cost = (index + 1) * np.arange(errors.size)
        errors = np.maximum(errors, SMALLEST * min(np.ptp(run.law.view), 1, 1e12 * run.tolerance))
        panel.line(cost, errors, f"option.method.{method}", looks.series(index + 1), markers=True)
    return panel.rule("tolerance", looks.GUIDE, y=run.tolerance)


def figure(run: Run, multiply: bool, bins: int) -> Figure:
    if run.roots:
        errors = cost_panel(run)
    elif multiply:
        u = np.linspace(0.001, 0.999, 500)
        errors = Panel("quantile", Plain("u"), "x").line(u, special.ndtri(u), "exact", looks.EXACT)
        for half in np.split(u, 2):
            errors.line(half, odeh_evans_multiplied(half), Plain("t × A/B"), looks.series(1))
    else:
        u = np.geomspace(1e-20, 0.5, 500)
        errors = Panel("quantile_error", Plain("log₁₀ u"), "error_units")
        errors.line(
            np.log10(u), 1e8 * (inversion.odeh_evans(u) - special.ndtri(u)), "option.method.odeh-evans", looks.series(1)
        )
    return Figure(errors, histogram_panel(run.x, run.law, bins), gap_panel(run.x, run.law), featured=True)


def scene(run: Run, method: str, multiply: bool, bins: int) -> Scene:
    if run.roots:
        return root_scene(run.u, run.roots, run.law, method == "newton", bins)
    t, ratio = t_and_ratio(run.u)
    name = "multiplied" if multiply else "rational"
    picture = run.u, run.x, smooth_curve(run.law), run.law, bins
    return inversion_scene(*picture, across=name, pseudocode=f"pseudocode_{name}", t=t, ratio=ratio)


def formula(method: str, density: str, multiply: bool) -> str:
    if multiply:
        return r"X = \pm\, t \cdot A(t)/B(t)"
    return rf"f(x) \propto {Formula(density).latex}" if method in ROOT_FINDERS else r"|X| = t + A(t)/B(t)"


def program(run: Run, method: str, density: str, multiply: bool) -> Program:
    if method == "odeh-evans":
        quantile = odeh_evans_multiplied if multiply else odeh_evans_quantile
        return Program(quantile, odeh_evans_recipe, plot=draws_plot(run.law, "stats.norm"), quantile=quantile)
    target = Target.from_text(density)
    assert target.formula
    # Equal cells serve unless a pole or a heavy tail puts much of the mass in one of them.
    knots = target.marginal(0).quantile(special.expit(np.linspace(-18, 18, 37)))
    even = np.diff(run.law.cdf(np.linspace(knots[0], knots[-1], 2001))).max() < 0.01
    return Program(
        newton if method == "newton" else bisection,
        roots_recipe,
        plot=draws_plot(run.law, heights="np.diff(cdf(breaks)) / np.diff(breaks)"),
        log_f=Written(target.formula, "log"),
        even=bool(even),
        support=(knots[0], knots[-1]),
        knots=knots,
        bracket=run.law.view,
        tolerance=run.tolerance,
    )


LAB = Lab(
    params={
        "method": Choice("bisection", (*ROOT_FINDERS, "odeh-evans")),
        "density": FormulaText("exp(-x^2/8) (2 + sin(2x))", when={"method": ROOT_FINDERS}),
        "tolerance": Number(1e-6, 1e-12, 1, log=True, when={"method": ROOT_FINDERS}),
        "multiply": Switch(False, when={"method": "odeh-evans"}),
        **draw_params(n=3000, most=50_000),
    },
    simulate=simulate,
    measure=measure,
    verdict=verdict,
    figure=figure,
    scene=scene,
    formula=formula,
    draws=lambda run: {"u": run.u, "x": run.x, "exact_quantile": run.exact},
    program=program,
    scenarios={
        "newton": Scenario({"method": "newton"}, expect="solved"),
        "odeh-evans": Scenario({"method": "odeh-evans"}, expect="rational"),
        "loose": Scenario({"tolerance": 0.5}, expect="loose", fails=True),
        "multiplied": Scenario({"method": "odeh-evans", "multiply": True}, expect="multiplied", fails=True),
    },
    questions={
        "digits": Scenario({"tolerance": 1e-12}, expect="solved"),
        "far": Scenario({"method": "newton", "density": "exp(-(x - 1000)^2/2)"}, expect="solved"),
    },
)
