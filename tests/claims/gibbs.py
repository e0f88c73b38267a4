"""What the Gibbs labs claim. tests/support/claims.py has the format."""

import math

import numpy as np

from tests.support.claims import Edit, computed, exact, given, result
from tests.support.labs import outcome_of


def column(values, name="x"):
    return f"{name}\n" + "\n".join(values.split() if isinstance(values, str) else map(str, values))


# From R's datasets: PlantGrowth$weight, InsectSprays$count, and the first 40 years of LakeHuron.
PLANT_GROWTH = column(
    "4.17 5.58 5.18 6.11 4.5 4.61 5.17 4.53 5.33 5.14 4.81 4.17 4.41 3.59 5.87 3.83 6.03 4.89 4.32 4.69 "
    "6.31 5.12 5.54 5.5 5.37 5.29 4.92 6.15 5.8 5.26"
)
INSECT_SPRAYS = column(
    "10 7 20 14 14 12 10 23 17 20 14 13 11 17 21 11 16 14 17 17 19 21 7 13 0 1 7 2 3 1 2 1 3 0 1 4 "
    "3 5 12 6 4 3 5 5 5 5 2 4 3 5 3 5 3 6 1 1 3 2 6 4 11 9 15 22 15 16 13 10 26 26 24 13"
)
LAKE_HURON = column(
    "580.38 581.86 580.97 580.8 579.79 580.39 580.42 580.82 581.4 581.32 581.44 581.68 581.17 580.53 580.01 579.91 "
    "579.14 579.16 579.55 579.67 578.44 578.24 579.1 579.09 579.35 578.82 579.32 579.01 579 579.8 579.83 579.72 "
    "579.89 580.01 579.37 578.69 578.19 578.67 579.55 578.92"
)
PUMPS_IN_HOURS = (
    "failures,time\n5,94320\n1,15720\n5,62880\n14,125760\n3,5240\n19,31440\n1,1048\n1,1048\n4,2096\n22,10480"
)


def two_groups(first, second, sd):
    """70 values around one mean and 30 around another."""
    noise = np.random.default_rng(1).standard_normal(100)
    return column(np.repeat([first, second], [70, 30]) + sd * noise)


def pump_rates(outcome):
    data = outcome.arguments["data"]
    return {
        "raw": {str(i): rate for i, rate in enumerate(data["failures"] / data["time"], 1)},
        "posterior_mean": {str(i): outcome.results[f"rate_{i}"] for i in range(1, 11)},
    }


def herd_rates(outcome):
    return outcome.run.exact.mean[:20]


def false_mode_exponent(outcome):
    return math.log10(outcome.findings[0].values["mass"])


def sigma_over_that_of_t_errors(outcome):
    with_t = outcome_of("gibbs/pharmacokinetics", outcome.settings.seed)
    return outcome.results["sigma"].estimate / with_t.results["sigma"].estimate


def way_to_the_data(outcome):
    posterior = outcome.run[1]
    return (posterior.mean[0] - 4.5) / (posterior.average - 4.5)


QUOTED = {
    "gibbs/slice": {
        "scenario.narrow.note": {"about 40": result("evaluations", within=0.05)},
        "quiz.wide.answer": {"About 14": result("evaluations")},
        "quiz.modes.answer": {"falls to 1": result("rhat", within=0.01, says=1)},
    },
    "gibbs/bivariate-normal": {
        "scenario.stale.note": {"R-hat is 1": result("rhat", within=0.01, says=1)},
        "quiz.negative.answer": {"+0.64": result("lag_one")},
        "quiz.margins.answer": {"correlation is 0": result("correlation", says=0)},
    },
    "gibbs/normal-model": {
        "scenario.informative.note": {
            "half way": computed(way_to_the_data, within=0.05, says=0.5),
            "5.16": computed(lambda outcome: outcome.run[1].average),
        },
        "quiz.stubborn.answer": {
            "28": exact("mean_variance"),
            "near 5": computed(lambda outcome: outcome.run[1].average),
        },
        "quiz.more-data.answer": {"9000": result("ess", within=0.12)},
    },
    "gibbs/auto-exponential": {
        "scenario.plane.note": {"0.538": exact("mean_y_1", dimension="3"), "0.677": exact("mean_y_1")},
        "quiz.both-pieces.answer": {
            "0.623": exact("mean_y_1"),
            "0.536": computed(lambda outcome: outcome.run[1].mean()[0]),
            "61%": computed(lambda outcome: outcome.run[1].shares()[0]),
            "39%": computed(lambda outcome: outcome.run[1].shares()[1]),
        },
    },
    "gibbs/pumps": {
        "quiz.which-moves.answer": {
            "Pump 9": given("a pump's number"),
            "pump 10": given("a pump's number"),
            "1.3": exact("rate_9"),
            "1.88": exact("rate_10"),
        },
    },
    "gibbs/herds": {
        "scenario.vague.note": {
            "about one case": computed(
                lambda outcome: np.abs(herd_rates(outcome) - outcome.run.counts).max(), within=0.2, says=1
            )
        },
        "scenario.rigid.note": {
            "between 4": computed(lambda outcome: math.floor(herd_rates(outcome).min())),
            "and 7": computed(lambda outcome: math.ceil(herd_rates(outcome).max())),
        },
        "quiz.worst-herd.answer": {"16.2": exact("rate"), "0.24": exact("mean_beta")},
        "quiz.low-prior.answer": {"3.8": exact("rate")},
    },
    "gibbs/mixture": {
        "scenario.false-mode.note": {"R-hat is 1": result("rhat", within=0.01, says=1)},
        "quiz.equal-weights.answer": {"1.5": exact("mean_1"), "0.1": result("mean_1")},
        "quiz.both-starts.answer": {"10^{-11}": computed(false_mode_exponent, within=0.05, says=-11)},
    },
    "gibbs/pharmacokinetics": {
        "scenario.normal-errors.note": {"triples": computed(sigma_over_that_of_t_errors, within=0.15, says=3.5)},
        "quiz.insurance.answer": {
            "6%": result("fit_error", within=0.03),
            "5%": result("fit_error", within=0.03, errors="normal"),
            "just as well": result("fit_error", within=0.2, says=0.06, outliers=0.06),
            "18%": result("fit_error", within=0.05, errors="normal", outliers=0.06),
        },
        "quiz.light-tails.answer": {"0.32": result("sigma")},
    },
}

MARKS = {"gibbs/pumps": {"shrinkage": pump_rates}}

SLOW = ("high_rhat", "high_rhat_alone", "low_ess")

MISTAKES = {
    "gibbs/slice": [
        ({"placement": "centred", "n": 500}, "centred"),
        ({"width": 0.01, "n": 200}, "narrow"),
        ({"target": "correlated-normal", "n": 150}, SLOW),
    ],
    "gibbs/bivariate-normal": [
        ({"start": "100 100", "burn_in": 0}, "start_kept"),
        ({"n": 100}, SLOW),
    ],
    "gibbs/normal-model": [
        ({"file": PLANT_GROWTH}, "prior_moves"),
        ({"file": LAKE_HURON}, "rows_in_series"),
        ({"file": LAKE_HURON, "prior": "normal"}, "conflict"),
        ({"size": 1}, "no_error_bar"),
    ],
    "gibbs/auto-exponential": [
        ({"n": 100}, SLOW),
        ({"theta": "10000", "n": 200}, "corners"),
    ],
    "gibbs/pumps": [
        ({"file": PUMPS_IN_HOURS, "n": 500}, "prior_moves"),
        ({"file": "failures,time\n0,2\n0,5", "n": 500}, "no_events"),
        ({"n": 100}, SLOW),
    ],
    "gibbs/herds": [
        ({"file": INSECT_SPRAYS, "n": 500}, "prior_moves"),
        ({"file": column("0 0 0"), "n": 500}, "no_events"),
        ({"n": 100}, SLOW),
    ],
    "gibbs/mixture": [
        ({"file": two_groups(0, 12, 3), "n": 400}, "spread_not_one"),
        (
            {"file": column(np.random.default_rng(1).normal([0] * 55 + [8] * 45)), "weight": 0.95, "n": 400},
            "weights_misfit",
        ),
        ({"file": two_groups(2, 4, 0.2), "model": "full", "n": 400}, "prior_moves"),
        ({"file": two_groups(5, 0, 1), "n": 400}, "false_mode"),
    ],
    "gibbs/pharmacokinetics": [
        ({"scale": 0.02, "n": 1000}, "short_step"),
        ({"n": 200}, SLOW),
    ],
}

CONTROLS = {
    "gibbs/herds": {"column": {"file": "x,y\n1,5\n4,9"}},
    "gibbs/mixture": {
        "column": {"file": "x,y\n1,5\n4,9\n0,2"},
        "rate": {"file": column("1 2 7 8"), "model": "full"},
    },
}

EDITS = {
    # A height under f(x)·u² gives the slices of √f, and the square root of x²·exp(−x) is Gamma(2, 1/2).
    "gibbs/slice": [Edit("log_fx + math.log(", "log_fx + 2 * math.log(", "mean_x", 4, 0.2)],
    # With half the conditional sd, the chain's law is the same normal at half the scale.
    "gibbs/bivariate-normal": [
        Edit("sd = math.sqrt(1 - rho**2)", "sd = math.sqrt(1 - rho**2) / 2", "variance_x", 0.25, 0.02),
    ],
    # With no interaction each coordinate is Exp(1).
    "gibbs/auto-exponential": [Edit("rate = 1 + theta[i].dot(y)", "rate = 1", "mean_y_1", 1, 0.05)],
    # With no pull from β, the tenth pump's rate is Gamma(22 + 1, 10.48).
    "gibbs/pumps": [Edit("/ (t + beta)", "/ t", "rate_10", 23 / 10.48, 0.022)],
}
