"""The rejection labs report the known values, take typed densities, and explain what goes wrong."""

import math

import pytest
from scipy import stats

from simlib import SimulationError
from simulario.labs.catalogue import words_for
from simulario.runs.report import verdict_html
from tests.support.distribution import assert_continuous
from tests.support.labs import codes, outcome_of, render

# Each density's mean and variance.
TYPED = {
    "exp(-(x-1000)^2/2)": (1000, 1),
    "x^2*(1-x)^3*(0<x<1)": (3 / 7, 3 / 98),
    "x^2*exp(-x)*(x>0)": (3, 3),
    "exp(-|x-500|)": (500, 2),
    "(0 < x < 1)": (1 / 2, 1 / 12),
}
AWKWARD = {
    "sqrt(1 - x^2) (|x| < 1)": stats.semicircular(),
    "exp(-(x - 3)^2/2e-12)": stats.norm(3, 1e-6),
    "max(1 - |x|, 0)": stats.triang(0.5, -1, 2),
    "x (0 < x < 1)": stats.beta(2, 1),
    "exp(-5(x - 100)) (x > 100)": stats.expon(100, 0.2),
    "(1e6 < x < 1e6 + 1)": stats.uniform(1e6, 1),
}
FAR_HUMPS = "exp(-x^2/2) + exp(-(x - 40)^2/2)"
WAYS = [
    ("envelope", {}),
    *(("adaptive", {"method": method}) for method in ("tangents", "secants", "transformed")),
    *(("ratio-of-uniforms", {"method": method}) for method in ("rectangle", "polygons")),
]


def run(lab, **values):
    return outcome_of(f"rejection/{lab}", **values)


@pytest.mark.parametrize(
    ("lab", "values", "name", "exact"),
    [
        ("envelope", {}, "acceptance", 0.760173),
        ("envelope", {}, "tries", 1.315489),
        ("envelope", {"density": "x (1-x)^3 (0<x<1)"}, "tries", 2.109375),
        ("envelope", {"proposal": "laplace", "scale": 2}, "tries", math.sqrt(8 / math.pi) * math.exp(1 / 8)),
        ("tuning", {}, "best_rate", 1),
        ("tuning", {"distribution": "gamma"}, "best_rate", 0.8),
        ("tuning", {"distribution": "gamma"}, "best_c", 1.127215),
        ("tuning", {"distribution": "gamma", "shape": 3, "rate": 1}, "best_c", 1),
        ("posterior", {}, "tries", 6.02893),
        ("posterior", {}, "mean", 0.653757),
        ("posterior", {"logs": False}, "mean", 0.653757),
        ("squeeze", {}, "evaluations_per_draw", (2 * math.exp(0.5) - 4 * math.sqrt(2) / 3) / math.sqrt(2 * math.pi)),
        ("squeeze", {"proposal": "box"}, "evaluated", 1 / 6),
        ("poisson", {"mean": 1000}, "acceptance", 0.76364),
        ("ratio-of-uniforms", {}, "acceptance", 0.730571),
        ("ratio-of-uniforms", {"density": "1/(1+x^2)"}, "acceptance", math.pi / 4),
    ],
)
def test_known_values(lab, values, name, exact):
    result = run(lab, **values).results[name]
    assert result.exact == pytest.approx(exact, rel=2e-6)
    assert abs(result.estimate - exact) < (4.5 * result.std_error if result.std_error > 0 else 1e-5)


@pytest.mark.parametrize("density", TYPED)
@pytest.mark.parametrize(("lab", "values"), WAYS)
def test_typed_densities_need_no_tuning(lab, values, density):
    outcome = run(lab, density=density, **values)
    for name, exact in zip(("mean", "variance"), TYPED[density], strict=True):
        assert outcome.results[name].exact == pytest.approx(exact, rel=1e-5)
    assert not any(result.errors_off > 4.5 for result in outcome.results.values())
    assert [finding.level for finding in outcome.findings] == ["good"]
    render(outcome, "en")


@pytest.mark.parametrize(("lab", "values"), [WAYS[0], *WAYS[3:]])
def test_the_cauchy_is_drawn_and_has_no_mean(lab, values):
    outcome = run(lab, density="1/(1+x^2)", **values)
    assert codes(outcome)[1:] == ["law_without_mean"]
    assert math.isnan(outcome.results["mean"].std_error)


@pytest.mark.parametrize(
    ("lab", "values", "code"),
    [
        ("envelope", {"c": 0.8}, "c_too_small"),
        ("envelope", {"density": "1/(1+x^2)", "proposal": "laplace"}, "light_tails"),
        ("envelope", {"density": "x^(-0.5) exp(-x) (x > 0)"}, "pole"),
        ("envelope", {"density": "x^(-0.5) (0 < x < 1)", "proposal": "box"}, "pole"),
        ("envelope", {"proposal": "box", "scale": 1.5}, "box_too_narrow"),
        ("squeeze", {"squeeze": "wrong", "proposal": "box", "half_width": 3}, "not_a_bound"),
    ],
)
def test_a_wrong_sampler_is_flagged_and_tends_to_the_limit_shown(lab, values, code):
    outcome = run(lab, n=100_000, **values)
    assert codes(outcome) == [code]
    assert outcome.results["p_value"].estimate < 1e-4
    assert all(outcome.results[name].errors_off < 4.5 for name in ("acceptance", "mean", "variance"))
    render(outcome, "es")


@pytest.mark.parametrize("density", AWKWARD)
@pytest.mark.parametrize(("lab", "values"), WAYS)
def test_awkward_densities_have_their_whole_distribution(lab, values, density):
    made = run(lab, density=density, n=20_000, **values).run
    assert_continuous(getattr(made, "sample", made).draws, AWKWARD[density])


@pytest.mark.parametrize(
    ("lab", "values"), [("envelope", {}), ("ratio-of-uniforms", {}), ("ratio-of-uniforms", {"centred": False})]
)
def test_far_modes_are_drawn_at_a_cost_that_centring_does_not_mend(lab, values):
    outcome = run(lab, density=FAR_HUMPS, **values)
    assert_continuous(outcome.run.sample.draws, lambda x: (stats.norm.cdf(x) + stats.norm.cdf(x - 40)) / 2)
    assert codes(outcome) == ["wasteful"]


@pytest.mark.parametrize("method", ["tangents", "transformed"])
def test_the_dent_between_far_modes_is_placed_in_the_valley(method):
    with pytest.raises(SimulationError) as raised:
        codes(run("adaptive", density=FAR_HUMPS, method=method))
    assert raised.value.details["at"] == pytest.approx(20, abs=0.2)


@pytest.mark.parametrize("language", ["en", "es"])
def test_refusing_the_cauchy_names_the_method_that_takes_it(language):
    with pytest.raises(SimulationError) as raised:
        codes(run("adaptive", density="1/(1+x^2)"))
    words = words_for(language, "rejection/adaptive")
    assert words("option.method.transformed") in words.error(raised.value)


@pytest.mark.parametrize(
    ("lab", "values", "shown"),
    [
        ("envelope", {"density": "exp(-(x - 100.25)^2/0.02)"}, "100.25"),
        ("envelope", {"c": 1.315}, "1.315489"),
        ("posterior", {"sample_mean": 0, "prior_scale": 0.1, "variance": 0.01, "sample_size": 3000}, "0.003"),
        ("squeeze", {"squeeze": "wrong", "proposal": "box", "half_width": 0.25}, "0.02066"),
    ],
)
def test_verdicts_keep_the_digits_that_make_their_point(lab, values, shown):
    assert shown in verdict_html(run(lab, **values), words_for("en", f"rejection/{lab}"))


def test_a_box_that_loses_next_to_nothing_shows_no_rounding_error_as_distortion():
    assert run("envelope", proposal="box", scale=10, n=100).results["distortion"].estimate == 0


def test_a_pole_on_a_bounded_support_gets_a_box():
    assert run("envelope", density="x^(-0.5) (0 < x < 1)").run.envelope.g.family == "uniform"


def test_without_logs_the_posterior_is_the_prior():
    outcome = run("posterior", sample_size=1000, logs=False)
    assert codes(outcome) == ["underflow"]
    assert outcome.results["acceptance"].estimate == 1


@pytest.mark.parametrize(
    ("lab", "values", "code"),
    [
        ("envelope", {"location": 40, "proposal": "laplace"}, "rejection_hopeless"),
        ("envelope", {"location": 400, "proposal": "box"}, "envelope_misses"),
        ("posterior", {"sample_mean": 100, "sample_size": 1000}, "rejection_hopeless"),
        ("adaptive", {"density": "1/(1+x^2)", "method": "secants"}, "only_root_concave"),
        ("ratio-of-uniforms", {"density": "x^(-0.5) (0 < x < 1)"}, "ratio_pole"),
        ("ratio-of-uniforms", {"density": "x^2 exp(-x^2)", "method": "polygons"}, "ratio_not_convex"),
    ],
)
def test_what_cannot_run_is_explained(lab, values, code):
    with pytest.raises(SimulationError) as raised:
        codes(run(lab, **values))
    assert raised.value.code == code
