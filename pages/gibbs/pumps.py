"""Failure rates of ten pumps, which borrow strength from each other through a shared prior."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from pages.gibbs._shrinkage import POSTERIOR, RAW, add_shrinkage, check_groups
from pages.gibbs._staircase import CONDITIONAL, around, gamma_conditional
from pages.shared.chain_charts import histogram_panel
from pages.shared.chains import chain_finding, chain_params, chain_table, kept_draws, mixing
from pages.shared.diagram import Diagram, Node, Plate
from simlib import Estimate, diagnostics, gibbs
from simlib.mcmc import Chain
from simlib.progress import watched
from simulario import (
    Axis,
    Budget,
    Column,
    Data,
    Figure,
    Finding,
    Lab,
    Number,
    Panel,
    Plain,
    Sample,
    Scenario,
    Switch,
    Table,
    looks,
    remark,
    warning,
)
from simulario.scene import Beat, Scene

_BETA = Plain("β")
_SCENE_SWEEPS = 1500


class Run(NamedTuple):
    chains: list[Chain]
    failures: np.ndarray
    times: np.ndarray
    exact: gibbs.CountsPosterior


def simulate(
    rng: np.random.Generator,
    data: dict[str, np.ndarray],
    failures: str,
    time: str,
    prior_rate: float,
    redraw_data: bool,
    n: int,
    chains: int,
) -> Run:
    y, t = data[failures], data[time]
    check_groups(len(y))
    exact = gibbs.pumps_posterior(y, t, prior_rate=prior_rate)
    starts = [np.r_[(y + 1) / t, t.sum() / (y + 1).sum() * 4.0 ** -(i % 4)] for i in range(chains)]
    run = [gibbs.pumps(y, t, x, n, prior_rate=prior_rate, redraw_data=redraw_data, rng=rng) for x in watched(starts)]
    return Run(run, y, t, exact)


def measure(run: Run, prior_rate: float, redraw_data: bool, burn_in: int, thin: int) -> dict[str, Estimate]:
    kept, m, exact = kept_draws(run.chains, burn_in, thin), len(run.failures), run.exact.mean
    rates = {f"rate_{i + 1}": diagnostics.mean_estimate(kept[:, :, i], exact[i]) for i in range(m)}
    beta, bias = diagnostics.mean_estimate(kept[:, :, m], 1 / prior_rate if redraw_data else exact[m]), {}
    if redraw_data:  # under the prior, a rate has an infinite mean
        rates = {name: Estimate(rate.estimate, exact=math.inf) for name, rate in rates.items()}
        bias = {"bias": Estimate(1 / prior_rate - exact[m])}
    ends = {name: rates[name] for name in ("rate_1", f"rate_{m}")}
    return {"mean_beta": beta, **ends, **mixing(kept), **rates, **bias}


def verdict(run: Run, results: dict[str, Estimate], redraw_data: bool, burn_in: int) -> list[Finding]:
    beta = run.exact.mean[-1]
    if redraw_data:
        return [warning("prior_sampled", found=results["mean_beta"].estimate, beta=beta)]
    newest = int(_by_time(run)[0][-1])
    pull = remark("pull", pump=newest + 1, share=beta / (beta + run.times[newest]), common=1 / beta)
    return [chain_finding(results, run.chains, burn_in), pull]


def _diagram(prior_rate: float) -> Diagram:
    nodes = {
        "β": Node(0, 2, f"Exp({prior_rate:g})"),
        "λᵢ": Node(0, 1, "Exp(β)", ("β",)),
        "yᵢ": Node(0, 0, "Poisson(λᵢtᵢ)", ("λᵢ",), observed=True),
    }
    return Diagram(nodes, [Plate(("λᵢ", "yᵢ"), "each_pump")], room=1.4)


def _by_time(run: Run) -> tuple[np.ndarray, np.ndarray, Axis]:
    """The pumps from the longest watched to the shortest, their raw rates (nan for 0, on a log axis), and the axis."""
    order = np.argsort(-run.times, kind="stable")
    axis = Axis("pump_by_time", (-0.7, len(order) - 0.3), ticks={x: Plain(str(i + 1)) for x, i in enumerate(order)})
    return order, np.where(run.failures > 0, run.failures / run.times, np.nan)[order], axis


def figure(run: Run, results: dict[str, Estimate], prior_rate: float, burn_in: int, thin: int, bins: int) -> Figure:
    kept, exact, m = kept_draws(run.chains, burn_in, thin), run.exact, len(run.failures)
    order, raw, axis = _by_time(run)
    shrinkage = Panel("shrinkage", axis, Axis("rate", log=True))
    shrinkage.rule("common", looks.GUIDE, y=1 / results["mean_beta"].estimate)
    add_shrinkage(shrinkage, np.arange(m), raw, kept[:, :, order])
    nodes, pdf = exact.nodes[0], exact.beta_density[0]
    shown = around(kept[:, :, m], *nodes[pdf > pdf.max() / 50][[0, -1]], floor=0)
    histogram = histogram_panel(kept[:, :, m], _BETA, bins, lambda beta: np.interp(beta, nodes, pdf), shown)
    rows = [
        [Plain(str(i + 1)), int(y), t, y / t, results[f"rate_{i + 1}"], exact.mean[i]]
        for i, (y, t) in enumerate(zip(run.failures, run.times, strict=True))
    ]
    table = Table("each_rate", ["pump", "failures", "time", "raw", "posterior_mean", "exact"], rows)
    return Figure(_diagram(prior_rate).panel("model"), shrinkage, histogram, tables=[table])


def scene(run: Run, prior_rate: float, redraw_data: bool, n: int) -> Scene:
    chain, m, (order, raw, axis) = run.chains[0], len(run.failures), _by_time(run)
    points, old_beta = chain.draws[:_SCENE_SWEEPS], chain.previous[:_SCENE_SWEEPS, m]
    shapes, rates, beta, i = chain.steps["shape"][: len(points), order], points[:, order], points[:, m], order[-1]
    total = prior_rate + rates.sum(axis=1)
    values = {
        "old": old_beta,
        "beta": beta,
        "pump": int(i) + 1,
        "shape": shapes[:, -1],
        "rate": run.times[i] + old_beta,
    }
    values |= {"drawn": rates[:, -1], "total": total, "count": m + 1}
    beats = [Beat("given_beta", 1), Beat("draw_rates", 2), Beat("given_rates", 3), Beat("draw_beta", 4)]
    lit = {"given_beta": ["λᵢ"], "given_rates": ["β"]}
    if redraw_data:
        beats.append(Beat("redraw", 5))
        lit["redraw"] = ["yᵢ"]
    code = "pseudocode_redrawn" if redraw_data else "pseudocode"
    scene = Scene(len(points), beats, values, draws=beta, total=n, pseudocode=code)
    _diagram(prior_rate).add_to(scene, "model", lit)

    x, early = np.arange(m), np.arange(min(len(points), 200))
    low, high = (gammaincinv(shapes[early], q) / (run.times[order] + old_beta[early, None]) for q in (0.025, 0.975))
    pumps = scene.panel("rates", axis, Axis("rate", (low.min(), max(high.max(), rates.max())), log=True))
    pumps.at("given_beta", steps=early).segments(
        x[None], low, x[None], high, "conditional", CONDITIONAL.but(width=9, opacity=0.45)
    )
    pumps.points(x, raw, "raw", RAW)
    pumps.at("draw_rates", keep="latest").points(x[None], rates, "drawn_rates", POSTERIOR)

    nodes, pdf = run.exact.nodes[0], run.exact.beta_density[0]
    shown = around(beta, *nodes[pdf > pdf.max() / 50][[0, -1]], floor=0)
    shared = scene.panel("histogram", Axis(_BETA, shown), Axis("density", (0, 1.5 * pdf.max())))
    shared.at("draw_beta").histogram(beta, "draws")
    shared.curve(lambda b: np.interp(b, nodes, pdf), "exact")
    law = gamma_conditional(m + 1, total)
    peak = total / np.trapezoid(law.height, law.z)
    shared.at("given_rates").region(law.z, law.height, "conditional", CONDITIONAL, scale=(law.scale, peak), fit=False)
    shared.at("draw_beta").rule(look=looks.INK, x=beta)
    return scene


def draws(run: Run, burn_in: int, thin: int) -> dict[str, np.ndarray]:
    return chain_table(run.chains, burn_in, thin)


LAB = Lab(
    params={
        "data": Data({"pumps": Sample("pumps.csv", {"failures": "failures", "time": "time"})}),
        "failures": Column(prefers=("failures", "fallas", "fallos", "y"), more=True),
        "time": Column(prefers=("time", "tiempo", "t"), more=True),
        "prior_rate": Number(40.0, 0.01, 1000, log=True),
        "redraw_data": Switch(False),
        **chain_params(n=2000, most=25_000),
    },
    budgets=[Budget(("n", "chains"), 100_000)],
    simulate=simulate,
    measure=measure,
    verdict=verdict,
    figure=figure,
    scene=scene,
    draws=draws,
    code=[gibbs.pumps, gibbs.pumps_posterior],
    headlines=5,
    scenarios={
        "gentle-prior": Scenario({"prior_rate": 1}, expect="mixed"),
        "redrawn": Scenario({"redraw_data": True}, expect="prior_sampled", fails=True),
    },
    questions={
        "which-moves": Scenario({"prior_rate": 0.1}, expect="pull"),
        "strong-prior": Scenario({"prior_rate": 1000}, expect="pull"),
    },
)
