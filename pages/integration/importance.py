"""Importance sampling: draw where it matters, and pay for it with weights."""

import math
from typing import NamedTuple

import numpy as np

from pages.integration._averages import MISS, add_running_stage, error_as_result, missed, running_means, running_panel
from pages.integration._programs import RUNNING_MEAN, RUNNING_RATIO, importance_recipe
from pages.integration._proposals import suggested, typed_problem
from pages.shared.proposals import (
    FAMILIES,
    Family,
    family_params,
    proposal_in,
    proposal_source,
    thin_findings,
    with_proposal,
)
from simlib import Estimate, Formula, Target, integration
from simlib.integration.averages import weighted_terms
from simlib.integration.cases import distance_density
from simlib.rejection.reach import NEGLIGIBLE
from simulario import (
    Axis,
    Choice,
    Figure,
    Finding,
    FormulaText,
    Integer,
    Lab,
    Number,
    Panel,
    Program,
    Scenario,
    Switch,
    Text,
    Written,
    bulk_range,
    good,
    looks,
    remark,
    warning,
    widened,
)  # fmt: skip
from simulario.labs.program import Source
from simulario.scene import Beat, Scene

BEST = looks.series(2).but(dash="solid")


class Run(NamedTuple):
    problem: integration.Case
    result: integration.Weighted
    variance: float
    bias: float
    family: Family


def simulate(
    rng: np.random.Generator,
    case: str,
    threshold: float,
    shift: float,
    alpha: float,
    shape: float,
    rate: float,
    phi: float,
    reach: float,
    integrand: str,
    density: str,
    centre: float,
    spread: float,
    tails: str,
    proposal_shape: float,
    df: float,
    proposal_density: str,
    normalise: bool,
    n: int,
) -> Run:
    family = Family(tails, proposal_shape, df, proposal_density)
    if case == "tail":
        p = integration.normal_tail(threshold, centre=shift, spread=spread)
    elif case == "gamma":
        p = integration.gamma_integral(alpha, shape=shape, rate=rate)
    elif case == "pairs":
        p = integration.close_pairs(phi, spread=reach)
    else:
        p = typed_problem(integrand, density, centre, spread, family)
    result = integration.importance(p.h, p.log_f, p.draw, p.log_g, n, normalise=normalise, rng=rng)
    if normalise:
        return Run(p, result, p.normalised_variance, p.normalised_bias, family)
    return Run(p, result, p.variance, p.bias, family)


def measure(run: Run) -> dict[str, Estimate]:
    problem, result, variance, bias, _ = run
    gain = problem.plain_variance / variance if 0 < variance < math.inf and not bias else math.nan
    exact = problem.exact
    results = {
        "integral": Estimate(result.estimate, exact=exact) if variance == math.inf else result.against(exact),
        "gain": Estimate(float(f"{gain:.3g}")),
        "effective_terms": Estimate(round(result.effective_terms)),
        "effective_size": Estimate(round(result.effective_size)),
        "largest_share": Estimate(float(f"{result.largest_share:.2g}")),
    }
    results["standard_error"] = error_as_result(results["integral"])
    if bias:
        results["bias"] = Estimate(bias)
    if math.isnan(gain):
        results["gain"] = results.pop("gain")  # out of the headlines
    return results


def verdict(
    run: Run,
    results: dict[str, Estimate],
    case: str,
    threshold: float,
    alpha: float,
    phi: float,
    integrand: str,
    density: str,
    centre: float,
    spread: float,
    n: int,
) -> list[Finding]:
    found = judged(run, results, n)
    if found.level == "good" or found.code in ("no_spread", "inconclusive"):
        return [found]
    settings, variance = suggested(case, threshold, alpha, phi, integrand, density)
    if run.family.df != 3 and case == "typed":
        settings = settings | {"df": 3}
    causes = []
    if case == "typed" and found.code == "infinite_weights":
        causes = thin_findings(Target.from_text(density), proposal_in(run.family, centre, spread))
    misses_support = found.code in ("support_missed", "missed_part_cancels")
    if variance < run.variance / 2 or (misses_support and variance < math.inf):
        return [found.advising(run.variance, **settings, normalise=False), *causes]
    if found.code in ("few_terms", "no_hits"):
        terms = run.result.effective_terms
        return [found.advising(-terms, n=100 * n / max(terms, 1))]
    if run.variance == run.problem.plain_variance == math.inf:
        return [found, remark("wild_integrand"), *causes]
    return [found, *causes]


def judged(run: Run, results: dict[str, Estimate], n: int) -> Finding:
    result, plain_variance = run.result, run.problem.plain_variance
    gain = results["gain"].estimate
    terms = results["effective_terms"].estimate
    if run.bias:
        limit = round(run.problem.exact + run.bias, 9 - math.floor(math.log10(abs(run.bias)))) + 0.0
        return warning("support_missed", limit=limit, bias=run.bias)
    if run.problem.missed > NEGLIGIBLE:
        return warning("missed_part_cancels", percent=100 * run.problem.missed)
    if result.largest_share == 0 and run.problem.exact != 0:
        return warning("no_hits", n=n)
    if run.variance == math.inf:
        return warning("infinite_weights", at=result.largest_at, share=result.largest_share)
    if run.variance == 0:
        return good("perfect") if plain_variance > 0 else remark("no_spread")
    if terms < 30:
        return warning("few_terms", terms=terms, n=n)
    if run.variance > 9 * n * result.std_error**2:
        return warning("hidden_variance", error=float(f"{math.sqrt(run.variance / n):.2g}"))
    if miss := missed(results["integral"]):
        return miss[0]
    agrees = results["integral"].errors_off <= MISS
    if agrees and run.variance < plain_variance == math.inf:
        return good("rescued")
    if agrees and gain > 1.05:
        return good("better", gain=gain, terms=terms, n=n)
    return remark("not_better", gain=gain) if gain <= 1.05 else remark("inconclusive")


def along(run: Run, case: str) -> np.ndarray:
    x = run.result.points
    return np.hypot(*(x[:, 2:] - x[:, :2]).T) if case == "pairs" else x[:, 0]


def density_curves(run: Run, case: str, density: str) -> tuple[Axis, Axis, np.ndarray, list[np.ndarray]]:
    """The axes, a grid, and on it f, g and the best proposal. Pairs are shown by their distance."""
    p, low, high = run.problem, *bulk_range(along(run, case))
    if case == "pairs":
        x = np.linspace(0, 0.6, 301)
        pair = 0 * x, 0 * x, x / math.sqrt(2), x / math.sqrt(2)
        f, h, uniform = distance_density(x), p.h(*pair), np.exp(p.log_g(0 * x, 0 * x, 0 * x + 1, 0 * x + 1))
        g = (np.exp(p.log_g(*pair)) - uniform) * 2 * np.pi * x + uniform * f
    else:
        seen = Target.from_text(density).plot_range[0] if case == "typed" else (-3, 6) if case == "tail" else (0, 3)
        x = np.linspace(*(seen if case == "gamma" else (min(seen[0], low), max(seen[1], high))), 402)[1:-1]
        f, h, g = np.exp(p.log_f(x)), p.h(x), np.exp(p.log_g(x))
    best = np.nan_to_num(np.abs(h) * f, posinf=0)
    best /= (np.trapezoid(best, x) if case == "typed" else p.exact) or 1
    top = 2.5 if case == "gamma" else min(max(f.max(), g.max(), best.max()), 4 * max(f.max(), g.max())) or 1
    return (
        Axis("distance" if case == "pairs" else "x", (x[0], x[-1])),
        Axis("density", (0, 1.05 * top)),
        x,
        [f, g, best],
    )


def add_densities(panel: Panel, x: np.ndarray, curves: list[np.ndarray]) -> Panel:
    f, g, best = curves
    panel.band(x, 0, best, "best", BEST).line(x, best, "best", BEST.but(width=1.5))
    return panel.line(x, f, "f", looks.INK).line(x, g, "g", looks.PROPOSAL)


def figure(run: Run, case: str, density: str) -> Figure:
    result, (x_axis, y_axis, x, curves) = run.result, density_curves(run, case, density)
    number = np.arange(1, len(result.terms) + 1)
    terms = Panel("terms", "draw_number", Axis("term", widened(min(result.terms.min(), 0), max(result.terms.max(), 0))))
    terms.line(number, result.terms, look=looks.DRAWS.but(width=1.5), buckets=100)
    if len(number) < result.evaluations:
        terms.note(Text("first", count=len(number)))
    infinite = run.variance == math.inf
    running = running_panel(result, run.problem.exact, band="false_band" if infinite else "band")
    if result.largest_share > 0.01:
        running.rule("largest", looks.WRONG, x=result.largest_at)
        largest = number == result.largest_at
        terms.points(number[largest], result.terms[largest], "largest", looks.WRONG.but(size=12))
    return Figure(add_densities(Panel("densities", x_axis, y_axis), x, curves), terms, running)


def scene(run: Run, case: str, density: str, normalise: bool) -> Scene:
    result, x, (x_axis, y_axis, grid, curves) = run.result, along(run, case), density_curves(run, case, density)
    terms, means = result.terms, running_means(result.terms, result.weights if normalise else None)
    share = np.abs(terms) / np.maximum(np.cumsum(np.abs(terms)), 1e-300)
    huge = (share > 0.1) & (np.cumsum(terms != 0) > 100)
    beats = [
        Beat("draw", 1, caption="draw_pair" if case == "pairs" else None),
        Beat("weigh", 2, caption="weigh_relative" if normalise else None),
        Beat("add", (3, 4), variants=[Beat("huge", when=huge), Beat("ordinary")]),
    ]
    values = {"x": x, "w": result.weights, "term": terms, "mean": means, "share": share}
    show = Scene(
        len(x),
        beats,
        values,
        total=result.evaluations,
        pseudocode="pseudocode_normalised" if normalise else "pseudocode",
    )
    stage = show.panel("densities", x_axis, y_axis)
    add_densities(stage, grid, curves)
    f, g = (np.interp(x, grid, curve) for curve in curves[:2])
    stage.at("draw").segments(x, 0, x, g, look=looks.PROPOSAL).points(x, g, look=looks.PROPOSAL.but(size=14))
    stage.at("weigh").points(x, f, look=looks.INK.but(size=11))
    number = np.arange(1, len(x) + 1)
    stems = show.panel("terms", "draw_number", "term")
    stems.at("add").trace(terms, look=looks.DRAWS.but(width=1))
    stems.at("huge", keep="all").points(number, terms, "huge", looks.WRONG.but(size=12), fit=False)
    add_running_stage(show, "add", means, run.problem.exact)
    return show


def formula(
    case: str,
    integrand: str,
    density: str,
    threshold: float,
    alpha: float,
    phi: float,
    tails: str,
    proposal_density: str,
) -> str:
    if case == "typed":
        mean = rf"E_f\left[{Formula(integrand).latex}\right],\ f \propto {Formula(density).latex}"
        return with_proposal(mean, tails, proposal_density)
    return {
        "tail": rf"P(Z > {threshold:g})",
        "gamma": rf"\int_0^\infty x^{{-{alpha:g}}} e^{{-x}}\,dx",
        "pairs": rf"\iint \exp(5e^{{-r/0.05}})\,\mathbf 1(r \le {phi:g})",
    }[case]


def draws(rng: np.random.Generator, run: Run, normalise: bool, n: int) -> dict[str, np.ndarray]:
    p = run.problem
    result = integration.importance(p.h, p.log_f, p.draw, p.log_g, n, normalise=normalise, keep=n, rng=rng)
    names = ("x",) if result.points.shape[1] == 1 else ("x1", "y1", "x2", "y2")
    return {**dict(zip(names, result.points.T, strict=True)), "weight": result.weights, "term": result.terms}


def program(
    run: Run, case: str, integrand: str, density: str, centre: float, spread: float, normalise: bool
) -> Program:
    g = proposal_source(run.family, proposal_in(run.family, centre, spread)) if case == "typed" else Source("")
    return Program(
        weighted_terms,
        importance_recipe,
        plot=RUNNING_RATIO if normalise else RUNNING_MEAN,
        g=g,
        integrand=Written(Formula(integrand)),
        log_shape=Written(Formula(density), "log"),
        log_constant=Target.from_text(density).log_normaliser if case == "typed" else 0.0,
    )


LAB = Lab(
    params={
        "case": Choice("tail", ("tail", "gamma", "pairs", "typed")),
        "threshold": Number(3, 0, 8, step=0.1, when={"case": "tail"}),
        "shift": Number(3, -2, 10, step=0.1, when={"case": "tail"}),
        "alpha": Number(0.7, 0, 0.95, step=0.05, when={"case": "gamma"}),
        "shape": Number(0.4, 0.05, 3, step=0.05, when={"case": "gamma"}),
        "rate": Number(1, 0.1, 10, step=0.1, when={"case": "gamma"}),
        "phi": Number(0.1, 0.01, 0.5, step=0.01, when={"case": "pairs"}),
        "reach": Number(0.02, 0.002, 0.2, log=True, when={"case": "pairs"}),
        "integrand": FormulaText("x^2", selects=("case", "typed")),
        "density": FormulaText("exp(-x^2/2)", selects=("case", "typed"), more=True),
        "tails": Choice("t", (*FAMILIES, "typed"), when={"case": "typed"}, more=True),
        **family_params("tails"),
        "centre": Number(0, -1e6, 1e6, field=True, when={"tails": FAMILIES}),
        # The normal tail has no choice of family, so there `tails` is None.
        "spread": Number(1, 0.01, 100, log=True, when={"case": ("tail", "typed"), "tails": (*FAMILIES, None)}),
        "n": Integer(4000, 10, 200_000, log=True, more=True),
        "normalise": Switch(False, more=True),
    },
    simulate=simulate,
    measure=measure,
    verdict=verdict,
    figure=figure,
    scene=scene,
    formula=formula,
    draws=draws,
    program=program,
    scenarios={
        "best": Scenario({"case": "gamma", "shape": 0.3}, expect="perfect"),
        "pairs": Scenario({"case": "pairs"}, expect="better"),
        "light-tails": Scenario(
            {"case": "typed", "tails": "normal", "spread": 0.5}, expect="infinite_weights", fails=True
        ),
        "singular": Scenario({"case": "gamma", "shape": 1}, expect="infinite_weights", fails=True),
    },
    questions={
        "rare": Scenario({"threshold": 5, "shift": 0}, expect="no_hits", fails=True),
        "one-sided": Scenario({"case": "typed", "tails": "exponential"}, expect="support_missed", fails=True),
        "normalised": Scenario({"normalise": True}, expect=("hidden_variance", "not_better", "missed"), fails=True),
    },
)
