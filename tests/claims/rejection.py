"""What the rejection labs claim. tests/support/claims.py has the format."""

import math

import numpy as np

from simlib import Estimate
from tests.support.claims import Edit, computed, exact, given, result


def not_evaluated(outcome):
    return 1 - outcome.results["evaluated"].exact


def rectangle_width(outcome):
    """In widths of the centred rectangle of a normal, whose v runs between ±√(2/e)."""
    return (outcome.results["v_high"].estimate - outcome.results["v_low"].estimate) / (2 * math.sqrt(2 / math.e))


def touches_at(outcome):
    """The |x| at which a proposal is surest to be kept."""
    steps = outcome.run.sample.steps
    rate = outcome.settings.values["rate"]
    x = np.abs(steps["x"])
    return x[np.argmax(rate * x - x**2 / 2)]


def posterior_width(outcome):
    """Against the likelihood of ten observations."""
    return math.sqrt(outcome.results["variance"].exact * 10)


QUOTED = {
    "rejection/envelope": {
        "scenario.box.note": {
            "Beta(2, 4)": given("the target"),
            "2.109": result("c"),
            "47%": exact("acceptance"),
        },
        "quiz.large-c.answer": {"20 tries": result("tries")},
        "quiz.half-normal.answer": {"1.3155": result("c")},
    },
    "rejection/tuning": {
        "scenario.best.note": {"±1": computed(touches_at, 0.01, says=1), "1.3155": result("c")},
        "scenario.gamma.note": {"1.127": result("c")},
        "scenario.narrow.note": {"±3": computed(touches_at, within=0.2, says=3)},
        "quiz.side.answer": {
            "2.95": exact("tries"),
            "0.5$": given("half of the best rate"),
            "1.81": exact("tries", rate=0.5),
        },
        "quiz.large-shape.answer": {"1.028": result("best_c"), "9/9.5": result("best_rate", 1e-5, says=9 / 9.5)},
    },
    "rejection/posterior": {
        "scenario.more-data.note": {
            "a third": computed(posterior_width, within=0.1, says=1 / 3),
            "19 tries": exact("tries"),
            "of 6": exact("tries", sample_size=10),
        },
        "scenario.conflict.note": {"256": exact("tries")},
        "quiz.growth.answer": {
            "61": exact("tries"),
            "ten times": computed(lambda outcome: outcome.results["tries"].exact / 6, within=0.03, says=10),
        },
        "quiz.vague.answer": {"198": exact("tries")},
    },
    "rejection/squeeze": {
        "scenario.none.note": {"1.315": exact("evaluations_per_draw")},
        "scenario.box.note": {"one try in six": result("evaluated", says=1 / 6)},
        "quiz.tighter.answer": {
            "1.315": exact("tries"),
            "0.563": exact("evaluations_per_draw", squeeze="quadratic"),
            "0.423": exact("evaluations_per_draw"),
        },
        "quiz.wide.answer": {"19%": computed(not_evaluated), "Three darts in four": exact("acceptance", 0.01, 1 / 4)},
    },
    "rejection/poisson": {
        "scenario.large.note": {"1.31": exact("tries")},
        "scenario.small.note": {
            "10.4": exact("tries"),
            "6 steps": computed(lambda outcome: Estimate.of_mean(outcome.run.draws + 1)),
        },
        "scenario.too-small.note": {"−0.353": computed(lambda _: 0.767 - 3.36 / 3)},
        "quiz.million.answer": {"1.30": exact("tries"), "0.767": exact("acceptance")},
        "quiz.ten.answer": {"2.31": exact("tries")},
    },
    "rejection/adaptive": {
        "scenario.secants.note": {"Gamma(3, 1)": given("the target")},
        "quiz.tenfold.answer": {
            "110": result("evaluations", within=0.2),
            "10^{1/3}": given("ten times the draws, to the power in the theory"),
            "2.2": computed(lambda outcome: outcome.results["evaluations"].estimate / 50, within=0.2),
        },
        "quiz.frozen.answer": {
            "over 2000": result("evaluations", within=0.2, says=2500),
            "about 50": result("evaluations", within=0.25, most_points=200),
        },
    },
    "rejection/ratio-of-uniforms": {
        "scenario.polygons.note": {
            "73%": exact("acceptance", method="rectangle"),
            "89%": exact("acceptance"),
            "three tries in four": computed(not_evaluated, within=0.05, says=3 / 4),
        },
        "scenario.cauchy.note": {"π/4": result("acceptance", says=math.pi / 4)},
        "scenario.off-centre.note": {"17.5": computed(rectangle_width, within=0.003)},
        "quiz.uniform.answer": {"half are kept": result("acceptance", says=1 / 2)},
    },
}

MISTAKES = {
    "rejection/envelope": [
        ({"c": 1.2}, "c_too_small"),
        ({"proposal": "box", "scale": 1.5}, "box_too_narrow"),
        ({"proposal": "box", "scale": 10}, "box_cuts_tails"),
        ({"proposal": "laplace", "scale": 30, "n": 1000}, "wasteful"),
        ({"density": "x^(-0.5) exp(-x) (x > 0)"}, "pole"),
        ({"proposal_density": "exp(-x) (x > 0)", "n": 1000}, "support_missed"),
        ({"proposal_density": "exp(-x^2)", "n": 1000}, "light_tails"),
        ({"density": "exp(-x^2/2) (x > 0)", "proposal": "gamma", "n": 1000}, "proposal_vanishes"),
    ],
    "rejection/tuning": [
        ({"rate": 0.05}, "wasteful"),
        ({"distribution": "gamma", "shape": 9.1, "rate": 0.9}, "untuned"),
    ],
    "rejection/posterior": [
        ({"n": 20}, "rough_ends"),
        ({"sample_size": 1, "variance": 100, "sample_mean": 10}, "prior_moves"),
        ({"sample_size": 1000, "variance": 0.01, "logs": False, "n": 500}, "out_of_range"),
    ],
    "rejection/squeeze": [({"squeeze": "wrong"}, "not_a_bound")],
    "rejection/poisson": [({"mean": 6}, "small_mean")],
    "rejection/adaptive": [
        ({"most_points": 4}, "frozen"),
        ({"method": "secants", "n": 20}, "still_closing"),
    ],
    "rejection/ratio-of-uniforms": [
        ({"density": "exp(-(x - 100)^2/2)", "centred": False, "n": 500}, "sliver"),
        ({"density": "exp(-x^2/2) + exp(-(x - 40)^2/2)", "n": 500}, "wasteful"),
    ],
}

EDITS = {
    "rejection/envelope": [
        # Twice the least c, √(2e/π), halves the acceptance.
        Edit("log_c = np", "log_c = np.log(2) + np", "acceptance", math.sqrt(math.pi / (2 * math.e)) / 2, 0.014),
        # The square of exp(−x²/2) is N(0, 1/2), and lies under the same envelope.
        Edit("log_ratio = log_f(x)", "log_ratio = 2 * log_f(x)", "variance", 0.5, 0.032),
    ],
    "rejection/adaptive": [
        Edit("return log_f(x)", "return 2 * log_f(x)", "variance", 0.5, 0.032, {"method": "secants", "n": 10_000}),
    ],
    "rejection/ratio-of-uniforms": [
        # The test u < f(x) draws from f², whose region fits in the same rectangle.
        Edit("2 * np.log(u) <", "np.log(u) <", "variance", 0.5, 0.032, {"n": 10_000}),
    ],
}
