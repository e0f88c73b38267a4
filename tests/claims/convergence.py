"""What the convergence labs claim. tests/support/claims.py has the format."""

import math

import numpy as np

from simlib import Estimate
from tests.support.claims import Edit, computed, exact, result


def ratio(top, bottom):
    return lambda outcome: outcome.results[top].estimate / outcome.results[bottom].estimate


def exact_deviation(outcome):
    """The standard deviation of a run's mean, from its total error and its bias."""
    return math.sqrt(outcome.results["rms_error"].exact ** 2 - outcome.results["bias"].exact ** 2)


def bias_removed(outcome):
    return 1 - outcome.results["bias"].exact / outcome.results["bias_all_kept"].exact


def samples_without_success(outcome):
    return Estimate.of_mean(outcome.run.repeats.means == 0)


def dry_spell(outcome):
    """Dry days, over the times that a dry day is followed by a wet one."""
    return (outcome.run == 0).sum() / (np.diff(outcome.run) == 1).sum()


def error_missed_by_batches(outcome):
    return 1 - math.sqrt(outcome.results["batch_variance"].exact / outcome.results["long_run_variance"].estimate)


def median_error(outcome):
    return outcome.results["median"].std_error


def true_errors(outcome):
    """The bars, one to a series, are read back in test_convergence.py."""
    true = outcome.results["error_true"]
    return {"exact": {"indep.": true, "thin": outcome.results["error_thinned_true"], "batch": true, "runs": true}}


QUOTED = {
    "convergence/running-mean": {
        "scenario.coin.note": {"0.5": result("mean")},
        "quiz.digit.answer": {
            "A hundred times": computed(
                lambda outcome: (0.044 / outcome.results["half_width"].estimate) ** 2, 0.04, 100
            ),
            "factor of 100": computed(lambda outcome: (0.044 / outcome.results["half_width"].estimate) ** 2, 0.04),
        },
        "quiz.cauchy.answer": {
            "half of the time": computed(lambda outcome: Estimate.of_mean(abs(outcome.run.x[0]) > 1), says=0.5),
            "about 0.035": computed(median_error, within=0.35, n=2000),
            "0.0035": computed(median_error, within=0.1),
        },
    },
    "convergence/clt": {
        "scenario.peeking.note": {"53%": exact("ever_outside")},
        "scenario.small.note": {"81%": result("coverage", replicates=20_000)},
        "scenario.rare.note": {"37%": computed(samples_without_success)},
        "quiz.band.answer": {"37%": exact("ever_outside")},
        "quiz.thirty.answer": {"78%": exact("coverage"), "21%": computed(samples_without_success)},
    },
    "convergence/sample-size": {
        "scenario.relative.note": {"14\u202f000": result("draws_ideal", within=0.02)},
        "scenario.small-pilot.note": {
            "two pilots of 20 in three": computed(
                lambda outcome: Estimate.of_mean(outcome.run.means == 0), says=2 / 3, runs=400
            )
        },
        "quiz.half.answer": {
            "Four times": computed(lambda outcome: outcome.results["draws_ideal"].estimate / 9604, 0.001, says=4),
            "38\u202f400": result("draws_ideal", within=0.002),
        },
        "quiz.rare.answer": {
            "38\u202f000": result("draws_ideal", within=0.002),
            "380 successes": computed(lambda outcome: np.median(outcome.run.sizes * outcome.run.means), within=0.1),
        },
    },
    "convergence/dependence": {
        "scenario.short-batches.note": {"33 days": computed(dry_spell, within=0.06)},
        "scenario.few-batches.note": {"Four": computed(lambda outcome: outcome.findings[0].values["count"], says=4)},
        "scenario.alternating.note": {"a third": computed(ratio("error_true", "error_if_independent"), 0.001, 1 / 3)},
        "quiz.thinning.answer": {"0.047": result("error_thinned_true"), "0.022": result("error_true")},
        "quiz.longer.answer": {"2.85": exact("batch_variance"), "22%": computed(error_missed_by_batches)},
    },
    "convergence/burn-in": {
        "scenario.keep-all.note": {"−0.2": exact("bias")},
        "scenario.slow.note": {
            "less than half": computed(bias_removed, within=0.2, says=0.41),
            "46": result("best_dropped"),
        },
        "scenario.wasteful.note": {
            "doubles": computed(lambda outcome: outcome.findings[0].values["excess"], within=0.1, says=2)
        },
        "quiz.longer.answer": {"0.039": computed(exact_deviation), "−0.01": exact("bias")},
        "quiz.noise.answer": {
            "−0.41": exact("bias"),
            "10.3": computed(lambda outcome: Estimate.of_variance(outcome.run.x[:, -100:].T[::99].ravel())),
            "from 46": result("best_dropped", fixed="series"),
            "to 22": result("best_dropped"),
        },
    },
}

MARKS = {
    "convergence/dependence": {
        "four_errors": true_errors,
        "first_days": "The ticks name the values 0 and 1. test_convergence.py reads the days back.",
    },
}

PANELS = {
    "convergence/burn-in": {
        "each_runs_mean": lambda outcome: [Estimate(math.nan, exact=0.03 / (0.03 + 0.06))],
    },
}

RARE_RAIN = ("never_changed", "batches_off", "few_thinned")

MISTAKES = {
    "convergence/running-mean": [
        ({"distribution": "bernoulli", "p": 0.001, "n": 10}, "all_equal"),
        ({"distribution": "pareto", "alpha": 2.1, "n": 100}, ("spread_unseen", "settled")),
        ({"density": "1/(1 + x^2)"}, "no_mean"),
    ],
    "convergence/clt": [
        ({"confidence": 0.99, "n": 40, "replicates": 20_000}, "undercovers"),
        ({"distribution": "normal", "n": 5}, "z_for_t"),
        ({"distribution": "student-t", "df": 10, "n": 5}, "needs_t"),
        ({"n": 5, "quantile": "t"}, "undercovers"),
        ({"distribution": "normal", "replicates": 100}, "few_samples"),
        ({"distribution": "bernoulli", "n": 6, "quantile": "t", "confidence": 0.7}, "overcovers"),
    ],
    "convergence/sample-size": [
        ({"distribution": "bernoulli", "p": 0.001, "pilot": 10}, "no_spread"),
        ({"pilot": 2, "epsilon": 0.3, "runs": 400}, "stops_early"),
        ({"distribution": "bernoulli", "p": 0.005}, ("wide_goal", "pilot_enough")),
        ({"pilot": 2, "epsilon": 0.1, "limit": 100}, ("limit_reached", "others_cut_short")),
        ({"limit": 1000}, "limit_reached"),
        ({"epsilon": 0.0001, "runs": 10}, "limit_reached"),
        (
            {"distribution": "bernoulli", "p": 0.001, "precision": "relative", "limit": 100},
            ("only_zeros", "limit_reached"),
        ),
        ({"distribution": "normal", "precision": "relative", "epsilon": 0.5, "pilot": 2, "runs": 10}, "zero_mean"),
    ],
    "convergence/dependence": [
        ({"thin": 5}, "short_thinning"),
        ({"dry_to_wet": 0.9, "wet_to_dry": 0.9, "thin": 1}, "short_thinning"),
        ({"batch": 1}, "short_batches"),
        ({"n": 500, "batch": 50, "thin": 200}, "few_thinned"),
        ({"dry_to_wet": 0.002, "wet_to_dry": 0.9, "n": 1000, "batch": 10, "thin": 1}, RARE_RAIN),
        ({"runs": 2}, "few_runs"),
    ],
    "convergence/burn-in": [
        ({"rho": 0.95, "n": 50, "dropped": 49}, "too_short"),
        ({"rho": 0.95, "n": 50, "dropped": 40}, "too_short"),
        ({"rho": 0.99, "n": 2000, "dropped": 200, "start": -50, "runs": 100}, "biased"),
        ({"rho": 0.95, "n": 80, "dropped": 79}, "too_short"),
        ({"dropped": 99}, "wasteful"),
    ],
}

EDITS = {
    "convergence/clt": [
        # With the true σ in place of S, z is exact for normal draws at any n.
        Edit("x.std(axis=1, ddof=1)", "sigma", "coverage", 0.95, 0.022, {"distribution": "normal", "n": 5}),
    ],
    "convergence/burn-in": [
        # A start drawn from the stationary law leaves no bias.
        Edit("x[:, 0] = start", "x[:, 0] = rng.standard_normal(runs)", "bias_all_kept", 0, 0.018),
    ],
}
