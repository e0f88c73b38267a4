"""Evaluations to reach the minimum, beside SciPy's dual annealing and differential evolution.

The cost of a success is all the evaluations spent, by runs that failed too, over the number of runs that succeeded.
SciPy's methods run with their defaults, which include a local search by gradients.
"""

import contextlib
import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import differential_evolution, dual_annealing

from benchmarks.timing import report
from simlib import optimisation
from simlib.integration.box import Array

BUDGET = 4000
TOLERANCE = 0.01
RUNS = 40


class Finished(Exception):
    """The level was reached, or the budget spent."""


def scipy_needs(method: Callable[..., object], objective: optimisation.Objective, seed: int) -> float:
    count, needed = 0, math.inf

    def h(x: Array) -> float:
        nonlocal count, needed
        count += 1
        value = objective.h.scalar(*x.tolist())
        if value <= objective.minimum + TOLERANCE:
            needed = count
        if count >= min(needed, BUDGET):
            raise Finished
        return value

    with contextlib.suppress(Finished):
        method(h, list(zip(objective.lower, objective.upper, strict=True)), rng=seed)
    return needed


def cost_of_a_success(needed: Array) -> float:
    successes = np.isfinite(needed).sum()
    return float(np.minimum(needed, BUDGET).sum() / successes) if successes else math.inf


def main() -> None:
    rng = np.random.default_rng(1)
    for name in optimisation.NAMES:
        objective = optimisation.named(name)
        problem = objective.h, objective.lower, objective.upper
        temperatures = optimisation.cooling("geometric", BUDGET - 1, hot=10)
        scale = (objective.upper[0] - objective.lower[0]) / 25
        searches = {
            "swarm": optimisation.swarm(*problem, BUDGET, runs=RUNS, rng=rng),
            "anneal": optimisation.anneal(*problem, temperatures, scale=scale, runs=RUNS, rng=rng),
            "random_search": optimisation.random_search(*problem, BUDGET, runs=RUNS, rng=rng),
        }
        ours = {method: search.evaluations_to(objective.minimum + TOLERANCE) for method, search in searches.items()}
        peers = {
            peer.__name__: np.array([scipy_needs(peer, objective, seed) for seed in range(RUNS)])
            for peer in (dual_annealing, differential_evolution)
        }
        for method, needed in (ours | peers).items():
            rate, cost = np.isfinite(needed).mean(), cost_of_a_success(needed)
            print(f"{name}, {method}: {rate:.0%} succeed, {cost:.0f} evaluations a success")
        for method in "swarm", "anneal":
            for peer, needed in peers.items():
                ratio = cost_of_a_success(ours[method]) / cost_of_a_success(needed)
                report(f"{name}: evaluations a success, {method} / {peer}", ratio)


if __name__ == "__main__":
    main()
