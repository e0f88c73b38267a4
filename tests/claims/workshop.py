"""What the workshop's text and pictures claim. tests/support/claims.py has the format."""

import numpy as np

from pages.workshop import _experiments as typed
from pages.workshop import _models as models
from tests.support.claims import Edit, computed, exact, given, result

EXPERIMENT = "workshop/experiment"
MODEL = "workshop/model"
YOUR_DRAWS = "workshop/your-draws"
NORMAL_COVERAGE = typed.COVERAGE.replace("rchisq(n, 2)", "rnorm(n, 0, 2)")


def slopes_correlation(outcome):
    return np.corrcoef(outcome.draws()["b1"], outcome.draws()["b2"])[0, 1]


QUOTED = {
    YOUR_DRAWS: {
        "scenario.no-jacobian.note": {"mean is 1": result("mean"), "not 1.5": exact("mean")},
        "quiz.kolmogorov.answer": {"about 1500": computed(lambda o: o.results["ess"].estimate, within=0.35)},
        "quiz.scale.answer": {"It is 6": result("mean"), "not 1.5": exact("mean")},
    },
    EXPERIMENT: {
        "scenario.coverage.note": {
            "95%": result("mean_covered", program=NORMAL_COVERAGE),
            "78%": result("mean_covered"),
        },
        "scenario.power.note": {"5%": result("curve_1")},
        "scenario.rejection.note": {"two points in three": result("kept", says=2 / 3)},
        "quiz.inverse.answer": {"mean is 2": result("mean_x")},
        "quiz.rare.answer": {"0.00003": exact("mean_far")},
        "example.birthdays.note": {"51%": exact("mean_shared")},
        "example.monty-hall.note": {"67%": result("mean_switching_wins")},
        "example.matches.note": {"one card": result("mean_matches", says=1)},
        "example.coverage.note": {"95%": given("the nominal coverage")},
        "example.fitted-test.note": {"5%": result("mean_reject"), "0.2417": given("Kolmogorov's limit for 30 values")},
        "example.bootstrap.note": {"0.82": result("sd_m")},
    },
    MODEL: {
        "scenario.learning.note": {"4.6": result("sd_beta")},
        "scenario.prediction.note": {"66 feet": result("mean_at_21"), "21 mph": given("the speed in the prediction")},
        "quiz.confounded.answer": {"7.1": result("sd_a"), "0.45": result("sd_total")},
        "example.proportion.note": {"89%": result("mean_favours_heads")},
        "example.two-proportions.note": {"0.57": result("mean_ratio")},
        "example.bioassay.note": {"−0.09": result("median_ld50")},
        "example.regression.note": {"−0.98": computed(slopes_correlation)},
        "example.change-point.note": {"3.05": result("mean_mu"), "0.91": result("mean_lambda")},
    },
}

MISTAKES = {
    YOUR_DRAWS: [
        ({"example": "no-hastings"}, "too_low"),
        ({"example": "rate-for-scale"}, "other_spread"),
        ({"n": "200"}, "too_few"),
        ({"density": "x^2 * exp(-2x) * (x > 1)"}, "outside_support"),
        ({"file": "x\n" + "\n".join(str(i * i % 7) for i in range(50))}, "whole_numbers"),
        ({"file": "x\n" + "1.5\n" * 50}, "never_moves"),
    ],
    EXPERIMENT: [
        ({"program": "x = rnorm(1, 0, 4)", "density": "exp(-x^2/8)"}, "misfit"),
        ({"program": "k = rgeom(1, 0.5)", "density": "0.5^x * (x >= 1)"}, "misfit"),
        ({"program": "y = 1/runif(1)"}, "heavy_tails"),
        ({"program": "far = rnorm(1) > 6"}, "never"),
        ({"program": "far = rnorm(1) > 3.3"}, ("rare", "never")),
        ({"program": "p = runif(1); given(rbinom(1, 250, p) == 100)"}, "few_kept"),
        ({"program": "y = 1/rpois(1, 3)"}, "infinite"),
        ({"program": "y = rexp(1)", "repeats": "15"}, "few_values"),
        ({"program": "x = rnorm(5); y = length(x[x > 100])"}, "all_equal"),
        ({"program": "y = exp(rnorm(1, 500, 10))"}, "out_of_range"),
        ({"constant": "n", "values": "0 2.5 10"}, "curve_gaps"),
    ],
    MODEL: [
        ({"model": "y = 4; x ~ dnorm(0, 3); y ~ dnorm(x^2, 0.3)"}, "language_modes"),
        ({"model": "Y = c(1, 2); mu ~ dnorm(0, 1); y ~ dnorm(mu, 1)"}, "language_unused_data"),
        ({"model": "mu ~ dnorm(0, 1)"}, "language_prior_only"),
        ({"model": "x ~ dnorm(0, 1); inverse = 1/x", "quantity": "inverse"}, "heavy_tails"),
        ({"model": "x ~ dcauchy(0, 1)"}, ("language_long_tails", "language_unconverged", "language_few_draws")),
        ({"model": "x ~ dnorm(0, 1); far = x > 6", "quantity": "far"}, "all_equal"),
        ({"model": "x ~ dnorm(0, 1); root = sqrt(x)"}, "language_undefined_quantity"),
        ({"model": "x ~ dnorm(0, 1)", "sampler": "random-walk", "n": "250"}, "short_run"),
        ({"model": "x ~ dnorm(0, 1)", "sampler": "random-walk", "n": "200", "step": "100"}, "step_too_long"),
    ],
}

EDITS = {
    # With its Jacobian, the chain on ln x has the mean of Gamma(3, 2).
    YOUR_DRAWS: [Edit("(np.exp(y))", "(np.exp(y)) + y", "mean", 1.5, 0.08, {"example": "no-jacobian"})],
    # exp(m) is lognormal, with mean exp(5 + 1/(2n)).
    EXPERIMENT: [Edit("n = 100\n", "n = 4\n", "mean_t", 168.174, 4)],
    # Without its Jacobian, the sampler draws from Beta(7, 3) instead of Beta(8, 4).
    MODEL: [
        Edit(
            "log_f += np.log(special.expit(free[0]) * special.expit(-free[0]))",
            "",
            "mean_p",
            0.7,
            0.02,
            {"model": models.PROPORTION, "sampler": "random-walk"},
        )
    ],
}

_CURVE = {"constant": "n", "repeats": "200"}
_TWO_CHAINS = "x,y,chain,other\n" + "".join(f"{1 + i / 90},{2 - i / 70},{i % 2},{i % 3}\n" for i in range(60))
CONTROLS = {
    YOUR_DRAWS: {
        "column": {"file": _TWO_CHAINS},
        "chain_column": {"file": _TWO_CHAINS},
        "coordinate": {"target": "banana"},
    },
    EXPERIMENT: {
        "data": {"program": typed.BOOTSTRAP, "data": "faithful", "repeats": "200"},
        "values": _CURVE,
        "curve": _CURVE,
    },
    MODEL: {
        "data": {"model": "mu ~ dnorm(70, 20); waiting ~ dnorm(mu, 14)", "data": "faithful"},
        "observed": {"model": models.TWO_PROPORTIONS, "show": "predictive"},
        "n": {"sampler": "random-walk", "n": "100"},
        "step": {"sampler": "random-walk", "n": "100"},
    },
}


def _departures(outcome):
    return {"draws": {name: outcome.results[f"z_{name}"] for name in ("location", "spread", "skewness", "tails")}}


MARKS = {YOUR_DRAWS: {"departures": _departures}}
