"""A bivariate normal with gaps: EM against filling in means and dropping rows."""

import math
from dataclasses import dataclass

import numpy as np

from pages.em._common import beside_exact, check_rows, ending, path_table, rows_of
from pages.em._missing_charts import missing_figure, missing_scene
from pages.em._programs import MISSING_PLOT, columns_of, missing_recipe, safe_iterations
from simlib import Estimate, em
from simlib.em.missing import missing_e_step, with_gaps
from simulario import (
    Choice,
    Column,
    Data,
    Figure,
    Finding,
    Integer,
    Lab,
    Number,
    Program,
    Sample,
    Scenario,
    remark,
    warning,
)
from simulario.scene import Scene

MURRAY_X = (1, 1, -1, -1, 2, 2, -2, -2, math.nan, math.nan, math.nan, math.nan)
MURRAY_Y = (1, -1, 1, -1, math.nan, math.nan, math.nan, math.nan, 2, 2, -2, -2)
# In standard deviations: the least shift of a mean that shows in the picture.
NOTABLE_SHIFT = 0.12


@dataclass(frozen=True)
class Run:
    """`others` has the estimates from `filled` means, from `dropped` rows and, if known, from the `complete` data."""

    pairs: em.Incomplete
    fit: em.Fit[em.Elliptical]
    others: dict[str, em.Elliptical]
    fixed_means: bool


def simulate(
    rng: np.random.Generator,
    data: dict[str, np.ndarray],
    data_name: str,
    column: str,
    column_y: str,
    gaps: float,
    mechanism: str,
    start_correlation: float,
    iterations: int,
) -> Run:
    murray = data_name == "murray"
    if murray:
        x = np.column_stack([MURRAY_X, MURRAY_Y])
    else:
        x = rows_of(data, column, column_y) if data else rng.multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]], 800)
    check_rows(len(x))
    pairs, others = em.Incomplete.of(x), {}
    if data_name in ("faithful", "simulated"):
        pairs, others = em.Incomplete.of(with_gaps(x, gaps, mechanism, rng)), {"complete": em.Elliptical.of(x)}
    others = {"filled": em.Elliptical.of(pairs.mean_filled()), "dropped": em.Elliptical.of(pairs.both), **others}
    fit = em.missing_normal(pairs, correlation=start_correlation, means=0 if murray else None, iterations=iterations)
    return Run(pairs, fit, others, murray)


def parameters(theta: em.Elliptical) -> dict[str, float]:
    (mean_x, mean_y), (variance_x, variance_y) = theta.centre, theta.scatter.diagonal()
    means = {"mean_x": mean_x, "mean_y": mean_y}
    return {"correlation": theta.correlation, **means, "variance_x": variance_x, "variance_y": variance_y}


def measure(run: Run) -> dict[str, Estimate]:
    fit, exact = run.fit, {}
    if fit.stopped != "degenerate" and (top := run.pairs.maximum(fit.estimate, fixed_means=run.fixed_means)):
        exact = {**parameters(top), "log_likelihood": run.pairs.log_likelihood(top)}
    found = {"correlation": fit.estimate.correlation}
    found |= {f"correlation_{name}": run.others[name].correlation for name in ("filled", "dropped")}
    found |= {"log_likelihood": fit.log_likelihood, **parameters(fit.estimate)}
    return {**beside_exact(found, exact), "iterations": Estimate(fit.iterations)}


def shift_of(law: em.Elliptical, complete: em.Elliptical) -> float:
    """How far a mean lies from its value before the gaps, in standard deviations."""
    return float(np.abs((law.centre - complete.centre) / complete.deviations).max())


def gap_finding(run: Run, mechanism: str) -> Finding:
    """What the gaps did to a fit that has converged."""
    theta = run.fit.estimate
    if len(run.pairs.both) == len(run.pairs.rows):
        return remark("no_gaps")
    if run.fixed_means:
        return remark("twin_maximum", rho=-theta.correlation)
    if mechanism != "by-chance":
        shift = shift_of(theta, run.others["complete"])
        dropped = shift_of(run.others["dropped"], run.others["complete"])
        if mechanism == "by-itself":
            return warning("not_ignorable", shift=shift)
        if shift > NOTABLE_SHIFT:
            return warning("extrapolated", shift=shift)
        if dropped > 2 * shift:
            return remark("dropping_biased", shift=shift, dropped=dropped)
    return remark("filling", rho=theta.correlation, filled=run.others["filled"].correlation)


def verdict(
    run: Run, results: dict[str, Estimate], data_name: str, mechanism: str, start_correlation: float
) -> list[Finding]:
    ended = ending(run.fit, results)
    gap = results["log_likelihood"].exact - results["log_likelihood"].estimate
    if run.fit.stopped == "converged" and gap > 1e-4:
        saddle = warning("saddle", rho=round(run.fit.estimate.correlation, 6) + 0.0, gap=gap)
        findings = [saddle.advising(gap, start_correlation=0.2 if start_correlation <= 0 else -0.2)]
    elif ended.level != "good":
        findings = [ended]
    else:
        gaps = gap_finding(run, mechanism)
        findings = [gaps] if gaps.level == "warning" else [ended, gaps]
        if data_name == "own" and gaps.code != "no_gaps":
            findings.append(remark("assumed_ignorable"))
    if run.pairs.empty:
        findings.append(remark("empty_rows", count=run.pairs.empty))
    return findings


def figure(run: Run, results: dict[str, Estimate], column: str, column_y: str) -> Figure:
    names = (column or "x", column_y or "y")
    return missing_figure(run.pairs, run.fit, run.others, names, results["log_likelihood"].exact)


def scene(run: Run, column: str, column_y: str) -> Scene:
    return missing_scene(run.pairs, run.fit, (column or "x", column_y or "y"))


def draws(run: Run) -> dict[str, np.ndarray]:
    return path_table(run.fit, [parameters(theta) for theta in run.fit.path])


def program(run: Run, iterations: int) -> Program:
    return Program(
        missing_e_step,
        missing_recipe,
        plot=MISSING_PLOT,
        fixed_means=run.fixed_means,
        iterations=safe_iterations(run.fit, iterations),
        **columns_of(run.pairs.rows),
    )


FAITHFUL = Sample("faithful.csv", {"column": "eruptions", "column_y": "waiting"})
IN_A_FILE, COMPLETE = {"data": ("faithful", "own")}, {"data": ("faithful", "simulated")}

LAB = Lab(
    params={
        "data": Data({"faithful": FAITHFUL, "simulated": Sample(), "murray": Sample()}),
        "column": Column(keep_missing=True, when=IN_A_FILE),
        "column_y": Column(keep_missing=True, when=IN_A_FILE),
        "gaps": Number(0.5, 0, 0.95, step=0.05, when=COMPLETE),
        "mechanism": Choice("by-chance", ("by-chance", "by-partner", "by-itself"), when=COMPLETE),
        "start_correlation": Number(0, -0.95, 0.95, step=0.05),
        "iterations": Integer(500, 1, 1000, log=True, more=True),
    },
    simulate=simulate,
    measure=measure,
    verdict=verdict,
    figure=figure,
    scene=scene,
    draws=draws,
    program=program,
    scenarios={
        "by-partner": Scenario({"data": "simulated", "mechanism": "by-partner"}, expect="dropping_biased"),
        "by-itself": Scenario({"data": "simulated", "mechanism": "by-itself"}, expect="not_ignorable", fails=True),
        "saddle": Scenario({"data": "murray"}, expect="saddle", fails=True),
    },
    questions={
        "nudge": Scenario({"data": "murray", "start_correlation": 0.05}, expect="twin_maximum"),
        "more-gaps": Scenario({"gaps": 0.85}, expect="converged"),
    },
)
