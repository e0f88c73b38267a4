"""The proposals that rejection and importance sampling share: each family, and a typed density."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from simlib import SimulationError, Target, rejection
from simlib.rejection.reach import reach_of
from simulario.export.listing import listing
from tests.support.distribution import assert_continuous
from tests.support.labs import codes, outcome_of, render
from tests.support.programs import printed

HALF_NORMAL = "exp(-x^2/2) (x > 0)"
ROOT_2E_OVER_PI = math.sqrt(2 * math.e / math.pi)


def typed(text):
    return rejection.from_target(Target.from_text(text))


@pytest.mark.parametrize(
    ("g", "law"),
    [
        (rejection.exponential(2, 3), stats.expon(2, 3)),
        (rejection.gamma(0.4, -1, 2), stats.gamma(0.4, -1, 2)),
        (rejection.student(2.5, 1, 3), stats.t(2.5, 1, 3)),
        (typed("7 x^2 exp(-x) (x > 0)"), stats.gamma(3)),
    ],
)
def test_each_family_has_the_density_and_the_draws_of_scipy(g, law):
    x = np.linspace(-4.1, 9, 20)
    assert g.log_density(x) == pytest.approx(law.logpdf(x))
    assert_continuous(g.draw(20_000, 1), law)


def test_the_gaps_of_a_proposal_are_found_to_their_ends():
    reach = reach_of(Target.from_text("exp(-x^2/2)"), typed("(-1.3 < x < 0.2) + (0.7 < x < 2)"))
    assert np.ravel(reach.reached) == pytest.approx([-1.3, 0.2, 0.7, 2])
    assert reach.lost == pytest.approx(1 - stats.norm.cdf([-1.3, 0.2, 0.7, 2]) @ [-1, 1, -1, 1])


@pytest.mark.parametrize(
    ("values", "c"),
    [
        ({"density": HALF_NORMAL, "proposal": "exponential"}, ROOT_2E_OVER_PI),
        ({"density": HALF_NORMAL, "proposal_density": "5 exp(-x) (x > 0)"}, ROOT_2E_OVER_PI),
        ({"density": "x^1.5 exp(-x) (x > 0)", "proposal": "gamma"}, 1.127215),
        ({"proposal": "t", "df": 1, "scale": 1}, math.sqrt(2 * math.pi / math.e)),
        ({"density": "x^(-0.5) exp(-x) (x > 0)", "proposal_density": "x^(-0.5) exp(-x/2) (x > 0)"}, math.sqrt(2)),
        ({"density": "x^(-0.5) exp(-x) (x > 0)", "proposal": "gamma", "proposal_shape": 0.5, "scale": 4}, 2),
    ],
)
def test_an_envelope_has_the_known_constant_in_the_app_and_in_its_program(values, c):
    outcome = outcome_of("rejection/envelope", **values)
    assert outcome.results["c"].estimate == pytest.approx(c, rel=2e-3 if values.get("proposal") == "gamma" else 1e-5)
    assert codes(outcome) == ["covered"]
    error = outcome.results["acceptance"].std_error
    assert printed(listing(outcome).text)["acceptance"] == pytest.approx(1 / c, abs=4.5 * error)
    render(outcome, "es")


@pytest.mark.parametrize(
    ("values", "code"),
    [
        ({"proposal": "exponential", "location": 0}, "support_missed"),
        ({"proposal": "gamma"}, "support_missed"),
        ({"proposal_density": "(-1 < x < 0.3) + (1 < x < 2)"}, "support_missed"),
        ({"proposal_density": "x^2 exp(-|x|)"}, "support_grazed"),
        ({"proposal_density": "(x - 0.777)^2 exp(-|x|)"}, "proposal_vanishes"),
        ({"proposal_density": "exp(-x - exp(-x))"}, "light_tails"),
        ({"density": "1/(1 + x^2)", "proposal": "t"}, "light_tails"),
        ({"density": "exp(-x) (x > 0)", "proposal": "exponential", "scale": 0.5}, "light_tails"),
    ],
)
def test_an_envelope_that_cannot_cover_is_named_and_tends_to_the_limit_shown(values, code):
    outcome = outcome_of("rejection/envelope", **values)
    assert codes(outcome) == [code]
    assert all(outcome.results[name].errors_off < 4.5 for name in ("acceptance", "mean"))
    render(outcome, "es")


@pytest.mark.parametrize(
    ("values", "g"),
    [
        ({"tails": "exponential", "centre": 3, "spread": 0.3}, stats.expon(3, 0.3)),
        ({"tails": "gamma", "proposal_shape": 0.7, "centre": 3}, stats.gamma(0.7, 3)),
        ({"df": 7, "centre": 3.3}, stats.t(7, 3.3)),
        ({"proposal_density": "exp(-2x) (x > 3)"}, stats.expon(3, 0.5)),
    ],
)
def test_importance_needs_a_proposal_only_where_h_is_not_zero(values, g):
    outcome = outcome_of("integration/importance", integrand="(x > 3)", **values)
    p = stats.norm.sf(3)
    variance = integrate.quad(lambda x: stats.norm.pdf(x) ** 2 / g.pdf(x), 3, 12, epsabs=0)[0] - p**2
    assert codes(outcome) == ["better"]
    assert outcome.results["gain"].estimate == pytest.approx(p * (1 - p) / variance, rel=0.006)
    assert printed(listing(outcome).text)["integral"] == pytest.approx(p, abs=4.5 * math.sqrt(variance / 4000))
    render(outcome, "es")


@pytest.mark.parametrize(("normalise", "limit"), [(False, stats.norm.pdf(0)), (True, 2 * stats.norm.pdf(0))])
def test_importance_with_half_the_support_tends_to_the_limit_named(normalise, limit):
    outcome = outcome_of("integration/importance", integrand="x", tails="exponential", normalise=normalise)
    result = outcome.results["integral"]
    assert codes(outcome) == ["support_missed"]
    assert outcome.findings[0].values["limit"] == pytest.approx(limit)
    assert result.estimate == pytest.approx(limit, abs=4.5 * result.std_error)


def test_importance_names_a_proposal_that_vanishes_under_the_target():
    outcome = outcome_of("integration/importance", integrand="cos(x)", density=HALF_NORMAL, tails="gamma")
    assert codes(outcome) == ["infinite_weights", "thin_proposal"]


@pytest.mark.parametrize(
    ("text", "code"), [("1", "proposal_not_integrable"), ("x exp(-x^2)", "proposal_negative"), ("0", "proposal_zero")]
)
def test_a_proposal_that_is_no_density_is_told_from_the_target(text, code):
    with pytest.raises(SimulationError) as raised:
        codes(outcome_of("rejection/envelope", proposal_density=text))
    assert raised.value.code == code
