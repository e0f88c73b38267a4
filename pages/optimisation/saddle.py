"""Gradient descent stops at a saddle; a small random jump gets it off."""

import math
from typing import NamedTuple

import numpy as np

from pages.optimisation._searches import (
    add_success,
    chosen_objective,
    first_run_table,
    gap_axis,
    gaps_of,
    minimum_of,
    objective_formula,
    objective_params,
    square,
    success_axes,
    success_params,
    undercuts,
    with_minima,
    with_terrain,
)  # fmt: skip
from simlib import Estimate, optimisation
from simulario import (
    Axis,
    Figure,
    Finding,
    Integer,
    Lab,
    Number,
    Numbers,
    Panel,
    Scenario,
    good,
    looks,
    remark,
    warning,
)
from simulario.charts import xy
from simulario.scene import Beat, Scene

PERTURBED, PLAIN, JUMP = looks.series(0), looks.series(1).but(width=5, dash="solid"), looks.series(2).but(size=11)


class Run(NamedTuple):
    f: optimisation.Objective
    plain: optimisation.Search
    perturbed: optimisation.Search


def simulate(
    rng: np.random.Generator,
    objective: str,
    function: str,
    lower: float,
    upper: float,
    start: tuple[float, ...],
    scatter: float,
    step: float,
    radius: float,
    threshold: float,
    wait: int,
    n: int,
    runs: int,
) -> Run:
    f = chosen_objective(objective, function, lower, upper)
    starts = start + scatter * rng.standard_normal((runs, 2))
    plain, perturbed = (
        optimisation.descend(
            f.h, f.h.gradient, starts, n, step=step, radius=r, threshold=threshold, wait=wait, runs=runs, rng=rng
        )
        for r in (0, radius)
    )
    return Run(f, plain, perturbed)


def measure(run: Run, scatter: float, tolerance: float) -> dict[str, Estimate]:
    f, plain, perturbed = run
    plain_rate = plain.success_rate(f.minimum + tolerance)
    results = {
        "success_rate": perturbed.success_rate(f.minimum + tolerance),
        "plain_success_rate": plain_rate if scatter else Estimate(plain_rate.estimate),
        "best_value": Estimate(round(float(perturbed.values[0]), 12)),
        "plain_value": Estimate(round(float(plain.values[0]), 12)),
        "minimum": minimum_of(f),
        "jumps": Estimate(int(perturbed.steps["jump"][:-1].any(axis=1).sum())),
    }
    if undercuts(plain, f, tolerance) or undercuts(perturbed, f, tolerance):
        results |= dict.fromkeys(("success_rate", "plain_success_rate", "minimum"), Estimate(math.nan))
    return results


def curvatures(f: optimisation.Objective, x: np.ndarray) -> np.ndarray:
    """The eigenvalues of the Hessian at x, the smaller first."""
    hessian = np.array([np.subtract(f.h.gradient(*(x + e)), f.h.gradient(*(x - e))) for e in 1e-5 * np.eye(2)]) / 2e-5
    return np.linalg.eigvalsh(np.nan_to_num(hessian))


def verdict(run: Run, results: dict[str, Estimate], step: float, threshold: float) -> list[Finding]:
    f, plain, perturbed = run
    rate, plain_rate = results["success_rate"].estimate, results["plain_success_rate"].estimate
    if plain.diverged.any() or perturbed.diverged.any():
        return [warning("diverged", step=step, share=np.mean(plain.diverged | perturbed.diverged))]
    if math.isnan(rate):
        return [warning("lower_ground", value=min(plain.values.min(), perturbed.values.min()), lowest=f.minimum)]
    if plain_rate >= 0.75:
        return [good("no_trap", rate=plain_rate)]
    if np.any(np.diff(plain.steps["value"][len(plain.evaluations) // 2 :]) > 1e-9):
        return [warning("overshoots", step=step)]
    slope, (x, y) = plain.steps["slope"][-1], plain.last[0].round(3) + 0.0
    if not slope <= threshold:
        return [warning("unfinished", slope=slope)]
    least, most = curvatures(f, plain.last[0])
    if least >= -1e-6:
        return [warning("local_minimum", x=x, y=y, rate=rate)]
    stuck = remark("on_summit", x=x, y=y) if most < -1e-6 else remark("on_saddle", x=x, y=y)
    return [stuck, good("escapes", rate=rate) if rate >= 0.75 else warning("stays", rate=rate)]


def figure(run: Run, tolerance: float) -> Figure:
    f, plain, perturbed = run
    plane = with_terrain(Panel("path", *square(f), equal=True), f)
    gaps = gaps_of(np.r_[plain.steps["value"][0], plain.history[:, 0], perturbed.history[:, 0]], f)
    best, success = Panel("best_so_far", "evaluations", gap_axis(gaps, tolerance)), success_axes()
    slopes = Panel("slope", "evaluations", Axis("gradient", log=True))
    for search, label, look in ((plain, "plain", PLAIN), (perturbed, "perturbed", PERTURBED)):
        plane.line(*xy(search.steps["point"][:1000]), label, look).points(*xy(search.last[0]), label, look.but(size=13))
        best.line(search.evaluations, gaps_of(search.history[:, 0], f), label, look)
        slopes.line(search.evaluations, np.clip(search.steps["slope"], 1e-8, 1e30), label, look)
        add_success(success, search, f.minimum + tolerance, label, look)
    jumped = perturbed.steps["jump"].any(axis=1)
    slopes.points(perturbed.evaluations[jumped], np.maximum(perturbed.steps["slope"][jumped], 1e-8), "jump", JUMP)
    plane.points(*xy(plain.steps["point"][0]), "start", looks.INK.but(symbol="ring", size=12))
    return Figure(
        with_minima(plane, f), best.rule("tolerance", looks.GUIDE, y=tolerance), success, slopes, featured=True
    )


def scene(run: Run, radius: float, threshold: float) -> Scene:
    f, plain, perturbed = run
    x, slope, jump = perturbed.steps["point"], perturbed.steps["slope"][:-1], perturbed.steps["jump"][:-1]
    jumped = jump.any(axis=1)
    moves = [Beat("jump", (2, 3), when=jumped), Beat("wait", 4, when=slope <= threshold), Beat("descend", 4)]
    values = {"slope": slope, "x": x[1:], "value": perturbed.steps["value"][1:], "length": np.linalg.norm(jump, axis=1)}
    show = Scene(len(slope), [Beat("look", 1), Beat("move", variants=moves)], values)
    plane = with_minima(with_terrain(show.panel("path", *square(f), equal=True), f), f)
    heights = show.panel("heights", "step", "objective")
    for search, label, look in ((plain, "plain", PLAIN), (perturbed, "perturbed", PERTURBED)):
        plane.at("move").path(*xy(search.steps["point"]), label, look)
        plane.at("move").points(*xy(search.steps["point"]), label, look.but(size=15 if search is plain else 11))
        heights.at("move").trace(np.clip(search.steps["value"], -1e30, 1e30), label, look)
    if jumped.any():
        plane.at("jump", keep="all").ellipses(
            *xy(x[:-1]), radius**2 * np.eye(2), "jump", JUMP.but(dash="solid"), radii=(1,)
        )
    heights.rule("minimum", y=f.minimum)
    return show


def draws(run: Run) -> dict[str, np.ndarray]:
    return {**first_run_table(run.perturbed), "plain_value": run.plain.steps["value"]}


LAB = Lab(
    params={
        **objective_params("saddle"),
        "start": Numbers((1.5, 0), -1e6, 1e6, least=2, most=2),
        "step": Number(0.1, 1e-4, 10, log=True),
        "radius": Number(0.1, 0, 2, step=0.01),
        "scatter": Number(0, 0, 2, step=0.01, more=True),
        "threshold": Number(0.001, 1e-8, 1, log=True, more=True),
        "wait": Integer(50, 0, 500, more=True),
        "n": Integer(120, 10, 1000, log=True, more=True),
        **success_params(100, 0.01),
    },
    simulate=simulate,
    measure=measure,
    verdict=verdict,
    figure=figure,
    scene=scene,
    formula=objective_formula,
    draws=draws,
    code=[optimisation.descend],
    headlines=5,
    scenarios={
        "random-starts": Scenario({"scatter": 0.1}, expect="no_trap"),
        "local-minimum": Scenario(
            {"objective": "rastrigin", "start": (2.3, 3.2), "step": 0.002}, expect="local_minimum", fails=True
        ),
        "long-step": Scenario({"step": 1.2}, expect="diverged", fails=True),
    },
    questions={
        "hair": Scenario({"start": (1.5, 1e-6)}, expect="no_trap"),
        "tiny-jump": Scenario({"radius": 0.01}, expect="escapes"),
    },
)
