"""What the Bayesian labs claim. tests/support/claims.py has the format."""

import math

import numpy as np

from tests.claims.gibbs import INSECT_SPRAYS, LAKE_HURON, PLANT_GROWTH, SLOW
from tests.support.claims import Edit, computed, exact, given, result

# PlantGrowth in kilograms, with its three treatments.
SMALL_UNITS = "group,y\n" + "\n".join(f"g{i // 10},{float(y) / 1000}" for i, y in enumerate(PLANT_GROWTH.split()[1:]))


def way_to_the_guess(guess):
    return lambda outcome: (outcome.results["mean"].exact - outcome.run.y.mean()) / (guess - outcome.run.y.mean())


def prior_mode(camp):
    def mode(outcome):
        a, b = outcome.run.prior.a[camp], outcome.run.prior.b[camp]
        return (a - 1) / (a + b - 2)

    return mode


def imagined_rats(outcome):
    """α + β at the posterior mean of its logarithm."""
    return math.exp(outcome.results["mean_log_size"].exact)


def batch_levels(outcome):
    data, (column, group) = outcome.arguments["data"], (outcome.arguments[name] for name in ("column", "group"))
    kept = np.concatenate([chain.draws[200:] for chain in outcome.run.chains]).mean(axis=0)
    names = sorted(set(data[group]))
    return {
        "raw": {name: data[column][data[group] == name].mean() for name in names},
        "posterior_mean": {name: kept[0] + kept[3 + i] for i, name in enumerate(names)},
    }


QUOTED = {
    "bayes/conjugate": {
        "scenario.counts.note": {
            "true rate is 4": given("the rate that the data are simulated from"),
            "a sixth": computed(way_to_the_guess(2), says=1 / 6),
        },
        "scenario.precision.note": {"5 degrees": computed(lambda outcome: outcome.run.updating.predictive.args[0])},
        "scenario.stubborn.note": {"true 0.7": given("the probability that the data are simulated from")},
        "quiz.halfway.answer": {
            "Exactly halfway": computed(way_to_the_guess(1), says=0.5),
            "near 1.5": exact("mean", within=0.2),
            "60 observations": computed(lambda outcome: outcome.run.updating.weights[-1]),
            r"\sqrt{60}": computed(lambda outcome: outcome.run.updating.weights[-1]),
            "0.13": exact("standard_deviation"),
        },
        "quiz.much-data.answer": {
            "Still 1": exact("predictive_variance", within=0.001, says=1),
            "0.01": exact("standard_deviation"),
        },
    },
    "bayes/intervals": {
        "scenario.two-camps.note": {"0.8": computed(prior_mode(0)), "0.2": computed(prior_mode(1))},
        "scenario.wrong-prior.note": {"No outcome": exact("coverage_hpd", says=0)},
        "quiz.no-successes.answer": {
            "0.238": result("hpd_high"),
            "2.5%": given("half of what the level leaves out"),
            "0.0023": exact("equal_tailed_low"),
        },
        "quiz.right-prior.answer": {"99.99%": exact("coverage_hpd"), "prior is 95%": result("average_coverage")},
    },
    "bayes/random-effects": {
        "scenario.nearly-improper.note": {"from 59": exact("mean_tau", prior="flat"), "to 39": exact("mean_tau")},
        "quiz.hidden.answer": {"R-hat is 1.00": result("rhat")},
    },
    "bayes/rat-tumours": {
        "scenario.given-rates.note": {"71 current rates": given("the number of groups")},
        "quiz.no-tumours.answer": {
            "0.064": exact("rate_1"),
            "0 of 20": given("the group's data"),
            "6%": exact("rate_1"),
        },
        "quiz.large-group.answer": {
            "0.269": exact("rate_67"),
            "16 rats": computed(imagined_rats),
            "a quarter": computed(lambda outcome: 1 / (1 + 52 / imagined_rats(outcome)), within=0.1, says=0.25),
            "group of 14": given("the group's size"),
            "group of 52": given("the group's size"),
        },
    },
}

MARKS = {"bayes/random-effects": {"shrinkage": batch_levels}}

MISTAKES = {
    "bayes/conjugate": [
        ({"file": PLANT_GROWTH, "model": "normal-mean", "known_sd": 0.7, "prior_mean": 4.5}, "prior_moves"),
        ({"file": PLANT_GROWTH, "model": "normal-mean", "known_sd": 5}, "misfit"),
        ({"file": LAKE_HURON, "model": "normal-mean"}, "rows_in_series"),
        ({"file": LAKE_HURON, "model": "normal-precision"}, "mean_off"),
        ({"file": INSECT_SPRAYS, "model": "gamma-poisson"}, "misfit"),
        ({"shapes": "2 100"}, "conflict"),
    ],
    "bayes/intervals": [
        ({"file": "y,n\n2,10", "prior": "informed", "truth": 0.8}, "prior_moves"),
        ({"shapes": "30 3"}, "undercovers"),
    ],
    "bayes/random-effects": [
        ({"file": SMALL_UNITS, "prior": "inverse-gamma", "n": 500}, "prior_moves"),
        ({"n": 100}, SLOW),
    ],
    "bayes/rat-tumours": [
        ({"file": "y,n\n5,50\n4,50\n6,50\n5,50", "n": 500}, "groups_alike"),
        ({"scale": 15, "n": 1000}, SLOW),
    ],
}

CONTROLS = {
    "bayes/conjugate": {"trials": {"file": "y,n,m\n1,5,9\n4,9,20"}},
    "bayes/intervals": {
        "column": {"file": "y,n,m\n1,5,3\n4,9,7"},
        "trials_column": {"file": "y,n,m\n1,5,9\n4,9,20"},
    },
}

EDITS = {
    # Beta(3, 9) mirrored is Beta(9, 3), so its region, which ends at 0.483724, is mirrored too.
    "bayes/intervals": [Edit("successes = 2", "successes = 8", "hpd_low", 1 - 0.483724, 1e-5)],
    # Putting the Jacobian back gives the posterior mean that quadrature finds.
    "bayes/rat-tumours": [
        Edit(
            "return alpha, beta, 1 ",
            "return alpha, beta, alpha * beta ",
            "mean_log_size",
            2.7556,
            0.05,
            {"method": "no-jacobian"},
        )
    ],
}
