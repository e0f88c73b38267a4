"""What the Langevin labs claim. tests/support/claims.py has the format."""

import numpy as np

from simlib import diagnostics
from tests.support import drawn
from tests.support.claims import Edit, computed, exact, given, result
from tests.support.labs import outcome_of


def steps_per_independent_draw(outcome):
    return outcome.draws()["x"].size / outcome.results["ess"].estimate


def first_centre(outcome):
    chain = outcome.run.chains[0]
    return chain.start[0] + chain.steps["drift"][0, 0]


def curve(outcome, label):
    return next(layer.data for layer in outcome.figure.panels[0].layers if drawn.key(layer.label) == label)


def best_rate(outcome):
    mala = curve(outcome, "exact")
    return mala["x"][mala["y"].argmax()]


def ring_width(outcome):
    """The standard deviation of the radius."""
    draws = outcome.draws()
    return np.hypot(draws["x"], draws["y"]).std()


def worth_of_a_draw(outcome):
    draws = outcome.draws()
    return diagnostics.ess_bulk(draws["x"].reshape(4, -1)) / draws["x"].size


def gain_over_twenty_leaps(outcome):
    return worth_of_a_draw(outcome) / worth_of_a_draw(outcome_of("langevin/hamiltonian", outcome.settings.seed))


QUOTED = {
    "langevin/unadjusted": {
        "scenario.small-step.note": {
            "1.3%": exact("variance_bias"),
            "80 steps": computed(steps_per_independent_draw, within=0.25),
        },
        "scenario.double.note": {"twice the variance": result("variance_x", says=2)},
        "scenario.narrow.note": {"0.4": computed(lambda _: 4 * np.linalg.eigvalsh([[1, 0.9], [0.9, 1]])[0])},
        "quiz.longer.answer": {"1.33": result("variance_x"), "4/3": exact("variance_x", says=4 / 3)},
    },
    "langevin/adjusted": {
        "scenario.stuck.note": {"−57.5": computed(first_centre)},
        "scenario.fifty.note": {
            "0.53": computed(best_rate, within=0.02),
            "0.574": given("the limit that Roberts and Rosenthal (1998) derive"),
            "19 times": computed(
                lambda outcome: curve(outcome, "exact")["y"].max() / curve(outcome, "random_walk")["y"].max()
            ),
        },
        "quiz.beyond-four.answer": {"variance 1": result("variance_x", says=1), "40%": result("acceptance", 0.05)},
    },
    "langevin/hamiltonian": {
        "scenario.full-circle.note": {
            "6.2": computed(lambda outcome: outcome.results["leaps"].estimate * outcome.arguments["epsilon"]),
            "2π": given("the period of the motion on N(0, 1)"),
        },
        "scenario.unstable.note": {
            "0.3 wide": computed(ring_width, epsilon=0.25),
            "passes 0.6": computed(lambda outcome: 2 * ring_width(outcome), epsilon=0.25),
        },
        "quiz.longer-path.answer": {
            "over 90%": computed(lambda outcome: outcome.results["acceptance"].estimate > 0.9, says=True),
            "four times as much": computed(lambda outcome: outcome.results["leaps"].estimate / 20, says=4),
            "less than twice": computed(lambda outcome: gain_over_twenty_leaps(outcome) < 2, says=True),
        },
        "quiz.circle.answer": {
            "7 leaps": result("leaps", within=0.05),
            "a third": computed(lambda outcome: outcome.results["leaps"].estimate / 20, within=0.15, says=1 / 3),
        },
    },
}

MARKS = {"langevin/hamiltonian": {"energy_error": "the ticks write powers of ten"}}

MISTAKES = {
    "langevin/unadjusted": [
        ({"target": "funnel", "h": 0.1, "n": 2000}, "too_long"),
        ({"h": 3.99, "n": 1000}, "too_long"),
        ({"h": 0.002, "n": 1000}, "short_step"),
        ({"start": "100", "burn_in": 0}, "start_kept"),
        ({"target": "separated-modes", "n": 1000}, "chains_apart"),
        ({"target": "heavy-tails", "h": 1}, "bias_unknown"),
        ({"target": "light-tails", "h": 0.1, "start": "100", "n": 500}, "blew_up"),
    ],
    "langevin/adjusted": [
        ({"start": "100", "burn_in": 0, "h": 1}, "start_kept"),
        ({"h": 0.005, "n": 500}, "short_step"),
        ({"target": "correlated-normal", "n": 500}, "long_step"),
        ({"target": "heavy-tails", "start": "10000", "n": 500}, "no_return"),
        ({"target": "separated-modes", "n": 500}, "chains_apart"),
    ],
    "langevin/hamiltonian": [
        ({"target": "normal", "epsilon": 0.1, "leaps": 30}, "half_orbit"),
        ({"target": "normal", "epsilon": 0.01, "leaps": 2}, "short_path"),
        ({"target": "normal", "epsilon": 1.98, "leaps": 3, "n": 200}, "long_step"),
        ({"target": "normal", "start": "100", "burn_in": 0}, "start_kept"),
        ({"target": "light-tails", "start": "100", "n": 100}, "far_start"),
        ({"density": "exp(-x) * (x > 0)", "n": 100}, "hits_edge"),
    ],
}

EDITS = {
    # With twice the drift, h = 1 on the standard normal leaves only the noise, whose variance is 1 and not 4/3.
    "langevin/unadjusted": [Edit("h / 2 * grad(x)", "h * grad(x)", "variance_x", 1, 0.05)],
    # Accepting every proposal gives the unadjusted chain, whose variance at h = 2 is 1/(1 − h/4).
    "langevin/adjusted": [Edit("math.log(u) < log_ratio", "True", "variance_x", 2, 0.14)],
}
