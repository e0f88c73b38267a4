"""What the Markov chain labs claim. tests/support/claims.py has the format."""

import math

import numpy as np

from simlib import diagnostics
from tests.support.claims import Edit, computed, exact, given, result

URN = "0 1 0 0 0; 0.25 0 0.75 0 0; 0 0.5 0 0.5 0; 0 0 0.75 0 0.25; 0 0 0 1 0"


def matrix(outcome):
    return np.array(outcome.arguments["matrix"])


def long_run(outcome):
    """The start's row of a very high power of P."""
    return np.linalg.matrix_power(matrix(outcome), 2**22)[outcome.arguments["start"] - 1]


def flow(i, j):
    return lambda outcome: long_run(outcome)[i - 1] * matrix(outcome)[i - 1, j - 1]


def visits(outcome):
    states = outcome.draws()["state"]
    return [np.mean(states == state) for state in (1, 2, 3, 4)]


def by_state(values):
    return {str(i + 1): value for i, value in enumerate(values)}


def understatement(outcome):
    """The error that allows for correlation, over the one shown."""
    return diagnostics.mcse_mean(outcome.run.waits) / outcome.results["mean_wait"].std_error


QUOTED = {
    "markov/poisson-process": {
        "scenario.gaps.note": {"the same law": exact("mean_count", within=1e-6, says=3 * math.pi)},
        "scenario.queue.note": {"a fifth": result("no_wait", says=0.2), "is 4": result("mean_wait")},
        "scenario.independent.note": {"9 times": computed(understatement, within=0.25)},
        "quiz.uniforms.answer": {"9.42": result("variance_count")},
        "quiz.busier.answer": {"wait 9": exact("mean_wait")},
    },
    "markov/finite": {
        "scenario.ruin.note": {
            "States 1 and 4": given("the names of states"),
            "two times in three": computed(lambda outcome: long_run(outcome)[0], says=2 / 3),
        },
        "scenario.bottleneck.note": {
            "states 2 and 3": given("the names of states"),
            "10 000 steps": computed(lambda outcome: 1 / (flow(2, 3)(outcome) + flow(3, 2)(outcome))),
        },
        "quiz.lazy.answer": {
            "period becomes 1": result("period"),
            "0.002": result("distance"),
            "instead of 0.5": result("distance", matrix=URN),
        },
        "quiz.roundabout.answer": {
            "$0.8/3$": computed(flow(1, 2), within=1e-6, says=0.8 / 3),
            "$0.1/3$": computed(flow(2, 1), within=1e-6, says=0.1 / 3),
        },
    },
    "markov/processes": {
        "quiz.distance.answer": {
            "About 20": computed(lambda outcome: math.sqrt(outcome.results["variance"].estimate), within=0.05),
            "not 40": given("the wrong guess"),
        },
        "quiz.negative.answer": {"5.26": exact("variance")},
    },
    "markov/discrete-metropolis": {
        "scenario.uncorrected.note": {
            "state 4 is visited more than state 2": computed(lambda run: visits(run)[3] > visits(run)[1], says=1),
        },
        "scenario.cut-off.note": {"States 3 and 6": given("the names of states")},
    },
}


def laws(outcome):
    after = np.linalg.matrix_power(matrix(outcome), 3)[0]
    series = {"law_after": after, "time_share": visits(outcome), "stationary": long_run(outcome)}
    return {name: by_state(values) for name, values in series.items()}


# The default of discrete Metropolis, worked out entry by entry.
TARGET = np.array([0.1, 0.4, 0.2, 0.3])
PROPOSAL = np.array([[0, 3, 0, 1], [1, 0, 3, 0], [0, 1, 0, 3], [3, 0, 1, 0]]) / 4
ACCEPTANCE = np.array([[0, 1, 0, 1], [3 / 4, 0, 1 / 6, 0], [0, 1, 0, 1 / 2], [1 / 9, 0, 1, 0]])
TRANSITION = PROPOSAL * ACCEPTANCE + np.diag(1 - (PROPOSAL * ACCEPTANCE).sum(axis=1))


def flows(P):
    pairs = {f"{i + 1}⇄{j + 1}": (i, j) for i, j in [(0, 1), (0, 3), (1, 2), (2, 3)]}
    return lambda outcome: {
        "there": {name: TARGET[i] * P[i, j] for name, (i, j) in pairs.items()},
        "back": {name: TARGET[j] * P[j, i] for name, (i, j) in pairs.items()},
    }


def first_row(M):
    """tests/pages/test_markov.py reads every cell."""
    return {None: by_state(M[0])}


MARKS = {
    "markov/finite": {"laws": laws, "power": lambda outcome: first_row(np.linalg.matrix_power(matrix(outcome), 3))},
    "markov/discrete-metropolis": {
        "proposal_matrix": lambda outcome: first_row(PROPOSAL),
        "acceptance_matrix": lambda outcome: first_row(ACCEPTANCE),
        "transition_matrix": lambda outcome: first_row(TRANSITION),
        "proposed_flow": flows(PROPOSAL),
        "accepted_flow": flows(TRANSITION),
        "visits": lambda outcome: {"time_share": by_state(visits(outcome)), "target": by_state(TARGET)},
    },
}

MISTAKES = {
    "markov/poisson-process": [
        ({"intensity": "t^2", "paths": 200}, "low_bound"),
        ({"bound": 30, "paths": 200}, "high_bound"),
        ({"method": "queue", "rate": 1, "customers": 20_000}, "overloaded"),
        ({"method": "queue", "customers": 500}, "few_customers"),
    ],
    "markov/finite": [
        ({"n": 10}, "slow"),
        ({"matrix": "0.99999 0.00001; 0.001 0.999"}, "rare_state"),
        ({"matrix": "1 1e-300; 1e-300 1"}, "slow"),
    ],
    "markov/processes": [
        ({"n": 5}, "remembers"),
        ({"phi": 0.99, "start": 0}, "remembers"),
        ({"phi": 1}, "spreads"),
    ],
    "markov/discrete-metropolis": [
        ({"weights": "1 1 1", "corrected": False}, "right_by_luck"),
        ({"weights": "1 20000", "start": 2}, "rare_state"),
        ({"weights": "1 2", "matrix": "1 0; 0 1"}, "frozen"),
        ({"n": 20}, "slow"),
    ],
}

EDITS = {
    # Services that all last 1 halve the mean wait, by the Pollaczek-Khinchine formula.
    "markov/poisson-process": [
        Edit("wait + service - gap", "wait + 1 - gap", "mean_wait", 2, 0.2, {"method": "queue"})
    ],
    # Barker's rule has the same target, 1/10 for the first state, and accepts less often.
    "markov/discrete-metropolis": [
        Edit("u < ratio ", "u < ratio / (1 + ratio) ", "share_1", 0.1, 0.025, changes_nothing=True)
    ],
    # Twice the noise gives four times the stationary variance, 1/(1 − 0.9²).
    "markov/processes": [Edit("sigma * z", "2 * sigma * z", "variance", 4 / 0.19, 2.7)],
}
