"""What the optimisation labs claim. tests/support/claims.py has the format."""

import numpy as np

from tests.support.claims import Edit, computed, exact, given, result


def chance_of_failure(outcome):
    return 1 - outcome.results["success_rate"].exact


def plain_path(outcome):
    return outcome.run.plain.steps["point"]


def growth(axis):
    """The factor by which the first step multiplies a coordinate."""
    return lambda outcome: plain_path(outcome)[1, axis] / plain_path(outcome)[0, axis]


def steps_to_escape(outcome):
    """Those that take y from its start to 1, at the growth of the first step."""
    return -np.log(plain_path(outcome)[0, 1]) / np.log(growth(1)(outcome))


def steps_to_grow_tenfold(outcome):
    """From the first jump, while the perturbed descent is still near the saddle."""
    y = np.abs(outcome.run.perturbed.steps["point"][:, 1])
    first = np.argmax(y > 0)
    return np.argmax(y >= 10 * y[first]) - first


def steps_of_cooling(outcome):
    temperatures = outcome.run.temperatures
    return np.sum(temperatures > 1.001 * temperatures[-1])


def advantage_of_rough_steps(outcome):
    return outcome.results["excess_full"].estimate / outcome.results["excess_single"].estimate


def way_left(outcome):
    distance = np.linalg.norm(outcome.run.searches["minibatch"].steps["point"] - outcome.run.problem.minimiser, axis=1)
    return distance[-1] / distance[0]


QUOTED = {
    "optimisation/random-search": {
        "quiz.double.answer": {
            "87%": exact("success_rate"),
            "0.364": computed(chance_of_failure, n=500),
            "0.133": computed(chance_of_failure, within=0.005),
        },
        "quiz.hot.answer": {"64%": result("success_rate")},
    },
    "optimisation/swarm": {
        "quiz.loners.answer": {"about 95%": result("success_rate", c2=1.5), "about 7%": result("success_rate")},
        "quiz.few.answer": {"about 95%": result("success_rate", particles=20), "40%": result("success_rate")},
    },
    "optimisation/annealing": {
        "scenario.neighbours.note": {
            "a fifth": computed(lambda outcome: outcome.run.temperatures.size / 800, says=0.2, within=0.01),
        },
        "scenario.quench.note": {"sixteen": computed(steps_of_cooling, says=16, within=0.07)},
        "scenario.too-hot.note": {
            "by ten": computed(lambda outcome: 100 / outcome.run.temperatures[-1], says=10, within=0.05),
        },
        "quiz.greedy.answer": {"about 96%": result("success_rate", hot=2), "about 7%": result("success_rate")},
        "quiz.smooth.answer": {"practically every run": result("success_rate", says=1)},
    },
    "optimisation/saddle": {
        "scenario.long-step.note": {"1 − 2γ": given("the formula"), "−1.4": computed(growth(0))},
        "quiz.hair.answer": {
            "by 1.2": computed(growth(1)),
            r"\ln 10^6 / \ln 1.2 = 76": computed(steps_to_escape, says=76, within=0.005),
        },
        "quiz.tiny-jump.answer": {r"\ln 10 / \ln 1.2 = 13": computed(steps_to_grow_tenfold, says=13)},
    },
    "optimisation/stochastic-gradient": {
        "quiz.one-pass.answer": {
            "over a thousand": computed(lambda outcome: min(advantage_of_rough_steps(outcome), 1000), says=1000),
            "about 0.001": result("excess_single"),
            "more than 2": computed(lambda outcome: min(outcome.results["excess_full"].estimate, 2), says=2),
        },
        "quiz.fast-decay.answer": {
            "1.2": computed(lambda outcome: outcome.run.gammas["minibatch"].sum()),
            "half-way": computed(way_left, says=0.5, within=0.25),
        },
    },
}


def first_ends(outcome):
    run = outcome.run
    names = {"full": "all", "single": "one", "minibatch": "batch", "blocks": "blocks"}
    return {None: {tick: run.problem.excess(run.searches[method].last)[0] for method, tick in names.items()}}


MARKS = {"optimisation/stochastic-gradient": {"ends": first_ends}}

RASTRIGIN = "20 + x^2 + y^2 - 10cos(2pi x) - 10cos(2pi y)"
FEW = {"runs": 20}

MISTAKES = {
    "optimisation/random-search": [
        ({"n": 10}, "rarely"),
        ({"tolerance": 1e-6, **FEW}, "tiny_target"),
        ({"method": "boltzmann", "scale": 0.001, **FEW}, "loses"),
    ],
    "optimisation/swarm": [
        ({"n": 200, **FEW}, "cut_short"),
        ({"function": RASTRIGIN, "lower": -992_223, "upper": 1e6, "n": 10_000, "runs": 10}, "minimum_unknown"),
    ],
    "optimisation/annealing": [
        ({"scale": 0.001, **FEW}, "short_steps"),
        ({"scale": 50, "tolerance": 0.05, **FEW}, "long_steps"),
        ({"schedule": "linear", "hot": 100, **FEW}, "still_hot"),
    ],
    "optimisation/saddle": [
        ({"function": "x^2 - y^4", "start": "1 0", **FEW}, "on_flat_saddle"),
        ({"function": "x^2 - y^2", **FEW}, "on_saddle"),
        ({"function": "(x - 7)^2 + y^2", **FEW}, "lower_ground"),
        ({"function": "x^2 + y^2", "step": 1, **FEW}, "overshoots"),
        ({"objective": "rosenbrock", **FEW}, "diverged"),
        ({"step": 0.001, **FEW}, "unfinished"),
        ({"radius": 0, **FEW}, "stays"),
    ],
    "optimisation/stochastic-gradient": [
        ({"step": 0.001, "passes": 2}, "too_slow"),
        ({"method": "single", "step": 0.1, "delay": 1000, "passes": 3}, "still_noisy"),
        ({"method": "full", "step": 2, "passes": 12}, ("overshoots", "diverged")),
        ({"method": "full", "step": 1.5, "schedule": "constant", "passes": 2}, "overshoots"),
    ],
}

EDITS = {
    # On the line y = 0 the gradient has no y part, so jumps along x alone never leave the saddle.
    "optimisation/saddle": [Edit("x + jump", "x + jump * [1, 0]", "success_rate", 0, 0)],
    # Particles that never move leave the best of 20 uniform points, in a disc that is π/100 of the box.
    "optimisation/swarm": [
        Edit(
            "free = x + v",
            "free = x",
            "success_rate",
            1 - (1 - np.pi / 100) ** 20,
            4.5 * 0.5 / np.sqrt(400),
            {"function": "x^2 + y^2", "tolerance": 1, "runs": 400, "n": 400},
        )
    ],
}
