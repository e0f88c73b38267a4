"""What the labs on generators claim. tests/support/claims.py has the format."""

import numpy as np

from simlib import generators
from tests.support.claims import Edit, computed, given, result


def distinct_pairs(outcome):
    return len(set(zip(outcome.run.u[:-1], outcome.run.u[1:], strict=True)))


def cells_an_axis(outcome):
    """The number of cells with which the serial test of triples gives what it gives by default."""
    u = np.random.default_rng(1).random(outcome.arguments["n"])
    default = generators.serial(u, dimension=3)
    return next(k for k in range(2, 100) if generators.serial(u, dimension=3, cells=k) == default)


QUOTED = {
    "generators/congruential": {
        "scenario.toy.note": {"256 states": result("period"), "256 points": computed(distinct_pairs)},
        "scenario.randu.note": {"15 planes": result("planes")},
        "scenario.minimal-standard.note": {"1\u202f043\u202f618\u202f065": result("last_state")},
        "quiz.multiplier.answer": {
            "falls to 64": result("period"),
            "Now 4 divides": given("the 4 of Hull and Dobell's third condition"),
            "1 = 22": computed(lambda outcome: outcome.arguments["a"] - 1, says=22),
        },
    },
    "generators/tests": {
        "scenario.pcg64.note": {"one test in twenty": result("rejected_runs", says=0.05)},
        "scenario.randu.note": {
            "every stream is rejected": computed(lambda o: np.mean(o.run["serial_3"] < 0.05), says=1)
        },
        "quiz.short-streams.answer": {"5 cells": computed(cells_an_axis)},
        "quiz.counter.answer": {
            "all near 1": computed(lambda outcome: outcome.run["chi_square"].min(), within=0.01),
            "reject every stream": computed(
                lambda outcome: np.mean([outcome.run[name] < 0.05 for name in ("runs", "serial_2", "serial_3")]), says=1
            ),
        },
    },
}

MISTAKES = {
    "generators/congruential": [
        ({"generator": "randu", "start": 1024}, "short_cycle"),
        ({"generator": "minimal-standard", "start": 0}, "short_cycle"),
        ({"generator": "typed", "a": 1, "c": 0, "m": 16}, "short_cycle"),
        ({"generator": "typed", "a": 5, "c": 3, "m": 16}, "repeats"),
        ({"generator": "typed", "a": 101, "c": 1, "m": 2**64}, "wide_planes"),
        ({"generator": "typed", "a": 9301, "c": 49297, "m": 233_280, "n": 100_000}, "much_of_period"),
    ],
    "generators/tests": [
        ({"generator": "toy", "n": 1000, "repeats": 20}, ("fails", "too_even")),
        ({"generator": "typed", "a": 65539, "c": 0, "m": 2**31, "n": 1000, "repeats": 20}, "planes_unseen"),
    ],
}

EDITS = {
    "generators/congruential": [
        # With a = 3 (mod 4), Hull and Dobell's last condition fails: the period is 2M/8, as 8 is the 2-part of a + 1.
        Edit("a = 21", "a = 23", "period", 64, 0, {"generator": "toy"}),
    ],
    "generators/tests": [
        # A test at level 1/2 rejects half of the streams of true uniforms.
        Edit("< 0.05", "< 0.5", "rejected_runs", 0.5, 4 * 0.5 / 100**0.5, {"n": 1000}),
    ],
}
