"""Simulated annealing: climb while hot, freeze when cold."""

import math
from typing import NamedTuple

import numpy as np

from pages.optimisation._chain_scene import TEMPERATURE, annealing_scene
from pages.optimisation._programs import HEIGHTS, annealing_recipe
from pages.optimisation._searches import (
    BEST,
    chosen_objective,
    first_run_table,
    objective_formula,
    objective_params,
    objective_values,
    progress_panel,
    search_results,
    square,
    success_finding,
    success_panel,
    success_params,
    width_of,
    with_minima,
    with_terrain,
)  # fmt: skip
from simlib import Estimate, optimisation
from simlib.optimisation.annealing import SCHEDULES, annealing_steps, metropolis_rule, swapped_rule
from simulario import (
    Axis,
    Choice,
    Figure,
    Finding,
    Integer,
    Lab,
    Number,
    Panel,
    Program,
    Scenario,
    looks,
    remark,
    warning,
)
from simulario.charts import xy
from simulario.scene import Scene


class Run(NamedTuple):
    f: optimisation.Objective
    search: optimisation.Search
    temperatures: np.ndarray


def simulate(
    rng: np.random.Generator,
    objective: str,
    function: str,
    lower: float,
    upper: float,
    schedule: str,
    hot: float,
    cold: float,
    scale: float,
    neighbours: int,
    rule: str,
    n: int,
    runs: int,
) -> Run:
    f = chosen_objective(objective, function, lower, upper)
    temperatures = optimisation.cooling(schedule, (n - 1) // neighbours, hot=hot, cold=min(cold, hot))
    search = optimisation.anneal(
        f.h,
        f.lower,
        f.upper,
        temperatures,
        scale=scale,
        neighbours=neighbours,
        swapped=rule == "swapped",
        runs=runs,
        rng=rng,
    )
    return Run(f, search, temperatures)


def climbing(search: optimisation.Search, parts: int) -> np.ndarray:
    """The share of the worse candidates that the first run accepted, in each part of its steps."""
    rise, accepted = search.steps["rise"][1:], search.steps["accepted"][1:]
    part = np.arange(len(rise)) * parts // len(rise)
    offered = np.bincount(part, rise > 0, parts)
    return np.bincount(part, (rise > 0) * accepted, parts) / np.where(offered > 0, offered, np.nan)


def measure(run: Run, tolerance: float) -> dict[str, Estimate]:
    early, *_, late = climbing(run.search, 4)
    return {
        **search_results(run.search, run.f, tolerance),
        "last_value": Estimate(float(run.search.steps["value"][-1])),
        "uphill_early": Estimate(round(float(early), 3)),
        "uphill_late": Estimate(round(float(late), 3)),
    }


def typical_rise(search: optimisation.Search) -> float:
    """The median rise of the worse candidates that the first run met."""
    rise = search.steps["rise"][1:]
    return float(np.median(rise[rise > 0]))


def cooling_finding(run: Run, early: float, late: float, schedule: str, scale: float, reliable: bool) -> Finding:
    """What the uphill moves say about the temperatures, unless the size of the steps explains them."""
    width = width_of(run.f)
    reach = scale * math.sqrt(len(run.temperatures))
    if not reliable and reach < width / 10:
        return warning("short_steps", share=reach / width).advising(-scale, scale=width / 30)
    if not reliable and scale > width / 5:
        return warning("long_steps").advising(scale, scale=width / 30)
    if not reliable and early < 0.1:
        hot = max(run.temperatures[0], 2 * typical_rise(run.search))
        return warning("frozen", early=early).advising(-early, schedule="geometric", hot=float(hot))
    if late > 0.2:
        cold = min(run.temperatures[-1] / 5, typical_rise(run.search) / 30)
        gradual = "quench" if schedule == "quench" else "geometric"
        return warning("still_hot", late=late).advising(late, schedule=gradual, cold=float(cold))
    return remark("cooled", early=early, late=late)


def verdict(
    run: Run, results: dict[str, Estimate], rule: str, schedule: str, scale: float, tolerance: float
) -> list[Finding]:
    found = success_finding(run.search, run.f, results, tolerance)
    early, late = results["uphill_early"].estimate, results["uphill_late"].estimate
    if rule == "swapped":
        return [warning("swapped").advising(0, rule="metropolis"), found]
    if math.isnan(early + late) or found.code == "minimum_unknown":
        return [found]
    return [found, cooling_finding(run, early, late, schedule, scale, found.code == "reliable")]


def figure(run: Run, tolerance: float) -> Figure:
    f, search, temperatures = run
    x, half = search.steps["point"], len(temperatures) // 2
    moved = np.flatnonzero(search.steps["accepted"])
    plane = with_terrain(Panel("path", *square(f), equal=True), f)
    for part, label, look in (
        (moved[moved <= half], "hot_half", looks.series(4)),
        (moved[moved >= moved[moved <= half][-1]], "cold_half", looks.series(5)),
    ):
        plane.line(*xy(x[part[:: len(part) // 700 + 1]]), label, look.but(width=1.5, dash="solid"))
    plane.points(*xy(x[0]), "start", looks.INK.but(symbol="ring", size=12))
    with_minima(plane, f).points(*xy(search.best[0]), "best", BEST.but(size=9))
    step = np.arange(len(x))
    heights = Panel("heights", "step", "objective").line(
        step, search.steps["value"], "current", looks.DRAWS.but(width=1.5)
    )
    heights.line(step, search.history[:, 0], "best", BEST, buckets=60)
    heights.line(step[1:], temperatures, "temperature", TEMPERATURE, buckets=60)
    uphill = Panel("uphill", "step", Axis("share_accepted", (0, 1.03)))
    uphill.bars(
        (np.arange(10) + 0.5) * len(temperatures) / 10,
        np.nan_to_num(climbing(search, 10)),
        width=len(temperatures) / 11,
    )
    return Figure(
        plane, heights, uphill, progress_panel(search, f, tolerance), success_panel(search, f, tolerance), featured=True
    )


def scene(run: Run, rule: str) -> Scene:
    return annealing_scene(run.search, run.f, run.temperatures, swapped=rule == "swapped")


def draws(run: Run) -> dict[str, np.ndarray]:
    return {**first_run_table(run.search), "temperature": np.r_[run.temperatures[0], run.temperatures]}


def program(run: Run, schedule: str, rule: str, hot: float, cold: float) -> Program:
    return Program(
        annealing_steps,
        annealing_recipe,
        plot=HEIGHTS,
        cool=SCHEDULES[schedule],
        accepts=swapped_rule if rule == "swapped" else metropolis_rule,
        cold=min(cold, hot),
        **objective_values(run.f),
    )


LAB = Lab(
    params={
        **objective_params("ackley"),
        "schedule": Choice("geometric", ("geometric", "linear", "logarithmic", "quench")),
        "hot": Number(2, 0.001, 10_000, log=True),
        "scale": Number(0.2, 0.001, 100, log=True),
        "neighbours": Integer(1, 1, 20, more=True),
        "cold": Number(0.05, 1e-4, 100, log=True, when={"schedule": ("geometric", "linear", "quench")}, more=True),
        "n": Integer(800, 100, 3000, log=True, more=True),
        "rule": Choice("metropolis", ("metropolis", "swapped"), more=True),
        **success_params(100, 0.5),
    },
    simulate=simulate,
    measure=measure,
    verdict=verdict,
    figure=figure,
    scene=scene,
    formula=objective_formula,
    draws=draws,
    program=program,
    scenarios={
        "neighbours": Scenario({"neighbours": 5, "scale": 0.3}, expect="reliable"),
        "quench": Scenario({"schedule": "quench"}, expect="frozen", fails=True),
        "too-hot": Scenario({"schedule": "logarithmic", "hot": 100}, expect="still_hot", fails=True),
        "swapped": Scenario({"rule": "swapped"}, expect="swapped", fails=True),
    },
    questions={
        "greedy": Scenario({"hot": 0.001}, expect="frozen", fails=True),
        "smooth": Scenario({"objective": "himmelblau", "schedule": "quench"}, expect="reliable"),
    },
)
