"""The lab for a typed model: its gallery against known answers, its errors, and its pictures read back."""

import numpy as np
import pytest
from scipy import signal, special, stats

from pages.workshop import _models as typed
from pages.workshop._model_diagram import diagram
from pages.workshop._model_fit import summary_of_chains
from simlib import SimulationError, diagnostics
from simlib.language import SAMPLERS
from simulario.export.listing import listing
from simulario.labs.catalogue import load_lab, words_for
from simulario.runs.data import Upload
from tests.support import drawn
from tests.support.labs import cases, codes, outcome_of, render
from tests.support.programs import printed

LAB = "workshop/model"
GROUPS = "y,g\n1.1,b\n0.9,b\n5.2,a\n4.8,a\n5.0,a\n"

# From closed forms and quadrature, worked out apart from the lab's own.
ANSWERS = {
    "proportion": {"mean_p": 8 / 12, "mean_favours_heads": 1816 / 2048},
    "two-proportions": {"mean_ratio": 0.570026, "sd_ratio": 0.155330, "low_ratio": 0.320982, "high_ratio": 0.925582},
    "normal": {"mean_mu": 1.58, "low_mu": 0.7001142, "high_mu": 2.4598858},  # R's paired t.test, on `sleep`
    "bioassay": {"mean_alpha": 0.969, "sd_alpha": 0.90395, "mean_beta": 10.5908, "median_ld50": -0.0906},
    "regression": {"mean_a": 2.47014, "sd_b1": 2.07893, "mean_b2": 0.0999593, "low_at_21": 34.538},
    "pumps": {"mean_beta": 2.46903, "sd_beta": 0.712888, "mean_lambda_1": 0.070260, "mean_lambda_10": 1.843386},
    "change-point": {"mean_mu": 3.04996, "sd_lambda": 0.115808, "mean_k": 40.1386, "sd_k": 2.44825},
    "linkage": {"mean_theta": 0.622806},
    "censored": {"mean_rate": 10 / 369, "mean_half_life": 41 * np.log(2)},
    "tanks": {"mean_N": sum(n**-3 for n in range(60, 201)) / sum(n**-4 for n in range(60, 201))},
}


def example(name, **changes):
    return outcome_of(LAB, **{**cases(load_lab(LAB))[f"?example {name}"][1], **changes})


def layer(panel, label):
    return next(layer for layer in panel.layers if drawn.key(layer.label) == label).data


@pytest.mark.parametrize("name", ANSWERS)
def test_an_example_gives_its_known_answer(name):
    results = example(name).results
    for result, answer in ANSWERS[name].items():
        found = results[result]
        assert abs(found.estimate - answer) < 4 * found.std_error, result
        assert np.isnan(found.exact) or found.exact == pytest.approx(answer, rel=2e-4), result


def test_the_eight_schools_agree_with_posteriordb():
    """Its means are good to about 0.01 standard deviations, and its standard deviations to about 2%."""
    results = example("schools").results
    for name, (mean, sd) in {"mu": (4.41, 3.31), "tau": (3.60, 3.20), "theta_1": (6.15, 5.62)}.items():
        assert results[f"mean_{name}"].exact == pytest.approx(mean, abs=0.03 * sd)
        assert results[f"sd_{name}"].exact == pytest.approx(sd, rel=0.02)
        assert results[f"mean_{name}"].errors_off < 4


def test_the_likeliest_year_of_change_has_its_known_probability():
    found = diagnostics.mean_estimate(example("change-point").run.posterior["k"] == 41, exact=0.248171)
    assert found.errors_off < 4


def test_the_mixture_agrees_with_a_grid():
    outcome = example("mixture")
    waits, counts = np.unique(outcome.argument("data")["waiting"], return_counts=True)
    ranges = {"w": (0.2, 0.52), "sigma": (4.6, 7.6), "mu1": (51, 58), "mu2": (77.5, 82.5)}
    w, sigma, mu1, mu2 = grid = np.meshgrid(*(np.linspace(*ends, 13) for ends in ranges.values()))
    logs = np.log(w * (1 - w)) - 0.1 * sigma + stats.norm.logpdf([mu1, mu2], 70, 20).sum(axis=0)
    logs -= stats.norm.logsf(mu1, 70, 20)
    for wait, count in zip(waits, counts, strict=True):
        logs += count * np.log(w * stats.norm.pdf(wait, mu1, sigma) + (1 - w) * stats.norm.pdf(wait, mu2, sigma))
    for name, values in zip(ranges, grid, strict=True):
        found = outcome.results[f"mean_{name}"]
        assert abs(found.estimate - np.sum(special.softmax(logs) * values)) < 4 * found.std_error, name


def test_the_mixture_splits_without_its_order():
    assert "language_modes" in codes(example("mixture", model=typed.MIXTURE.replace(" T(mu1, )", "")))


def test_exact_values_follow_a_constant_and_leave_with_any_other_change():
    assert example("proportion", model=typed.PROPORTION.replace("= 7", "= 2")).results["mean_p"].exact == 0.25
    assert np.isnan(example("proportion", model=typed.PROPORTION.replace("(1, 1)", "(2, 2)")).results["mean_p"].exact)


def test_a_mean_that_does_not_exist_has_no_error_and_no_green():
    outcome = outcome_of(LAB, quantity="ld50")
    assert codes(outcome) == ["heavy_tails"]
    assert next(iter(outcome.results)) == "median_ld50"
    assert np.isnan(outcome.results["mean_ld50"].std_error)


def test_errors_allow_for_autocorrelation():
    """Errors for independent draws would be two to three times too small on these AR(1) chains."""
    noise = np.random.default_rng(1).normal(0, 0.6, (150, 4, 550))
    summaries = [summary_of_chains(x, 0.9) for x in signal.lfilter([1], [1, -0.8], noise)[:, :, 50:]]
    for part, truth in {"mean": 0, "sd": 1, "median": 0, "low": -1.644854, "high": 1.644854}.items():
        found = [getattr(summary, part) for summary in summaries]
        off = np.array([(one.estimate - truth) / one.std_error for one in found])
        assert np.sqrt(np.nanmean(off**2)) == pytest.approx(1, abs=4 / np.sqrt(2 * off.size)), part


def test_own_data_go_by_column_and_groups_by_name():
    model = "m[g] ~ dflat(); y ~ dnorm(m[g], 1)"
    outcome = outcome_of(LAB, upload=Upload("own.csv", GROUPS), data="own", model=model, quantity="m_2")
    assert outcome.label("mean_m_2", words_for("en", LAB)) == "Mean of m_2 (b)"
    assert abs(outcome.results["mean_m_2"].estimate - 1) < 4 * outcome.results["mean_m_2"].std_error
    assert printed(listing(outcome).text)["mean_m_2"] == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(
    ("rows", "code"), [("3,a\n,b\n1,c", "language_missing"), ("3,a\n-2,b\n1,c", "language_outside_support")]
)
def test_a_bad_row_is_named(rows, code):
    upload = Upload("own.csv", f"y,g\n{rows}\n")
    with pytest.raises(SimulationError) as error:
        _ = outcome_of(LAB, upload=upload, data="own", model="rate ~ dexp(1); y ~ dpois(rate)").results
    assert (error.value.code, error.value.details["row"]) == (code, 2)


def test_the_funnel_warning_writes_out_the_non_centred_form():
    verdict = outcome_of(LAB, model=typed.CENTRED_SCHOOLS).verdict(words_for("en", LAB))
    assert "z[school] ~ dnorm(0, 1) and theta = mu + tau*z" in verdict


def test_four_of_the_sixteen_chains_are_drawn_and_all_are_pooled():
    outcome = outcome_of(LAB)
    x = outcome.run.posterior["alpha"]
    lines = [one for one in outcome.figure.panels[2].layers if drawn.key(one.label) in ("chain", "all_chains")]
    assert [line.data["y"][-1] for line in lines] == pytest.approx([*x[:4].mean(axis=1), x.mean()])


def test_the_prior_that_is_drawn_is_the_one_typed():
    outline = layer(outcome_of(LAB, quantity="beta", show="prior").figure.panels[0], "prior")
    left, right, heights = outline["x"][1:-1:2], outline["x"][2::2], outline["y"][1:-1:2]
    law = stats.norm(10, np.hypot(3 * 2, 8))
    np.testing.assert_allclose(np.cumsum(heights * (right - left)), law.cdf(right) - law.cdf(left[0]), atol=0.015)


def test_predictions_are_beta_binomial_before_and_after_the_data():
    panels = example("proportion", show="predictive").figure.panels
    for panel, shapes in zip(panels, [(1, 1), (8, 4)], strict=True):
        bars = layer(panel, "simulated_sets")
        np.testing.assert_allclose(np.cumsum(bars["y"]), stats.betabinom.cdf(bars["x"], 10, *shapes), atol=0.065)
        assert drawn.rules(panel, "observed") == [7]


def test_most_cars_are_inside_their_intervals_and_slow_ones_reach_below_zero():
    panel = example("regression", show="predictive").figure.panels[0]
    low, high, _ = np.append(layer(panel, "predicted_interval")["y"], np.nan)[:150].reshape(50, 3).T
    seen = layer(panel, "observed")["y"]
    assert 45 <= np.sum((low < seen) & (seen < high)) < 50
    assert (low[:5] < 0).all()


def test_the_diagram_has_an_arrow_down_from_each_parent():
    panel = diagram(example("schools").run)
    labels = [layer.data for layer in panel.layers if layer.kind == "labels"]
    at = {drawn.key(one["texts"][0]).split()[0]: np.r_[one["x"], one["y"]] for one in labels}
    del at["~"]
    arrows = [np.c_[layer.data["x"], layer.data["y"]][:2] for layer in panel.layers if layer.kind == "arrows"]
    joined = [tuple(min(at, key=lambda name: np.hypot(*(at[name] - end))) for end in arrow) for arrow in arrows]
    parents = {"theta": ("mu", "tau", "z"), "y": ("theta", "s", "school")}
    assert sorted(joined) == sorted((parent, child) for child in parents for parent in parents[child])
    assert all(start[1] > end[1] for start, end in arrows)


@pytest.mark.parametrize("sampler", SAMPLERS[1:])
def test_each_sampler_has_its_scene_and_its_program(sampler):
    outcome = outcome_of(LAB, model="x ~ dflat(); target += -(x - 3)^2/2", sampler=sampler, n=200, step=1)
    render(outcome, "es")
    assert printed(listing(outcome).text)["mean_x"] == pytest.approx(3, abs=0.4)


def test_the_program_moves_whole_numbers_whatever_the_names_are():
    outcome = outcome_of(LAB, model="steps = 3; root ~ dpois(steps)", target_ess=400)
    assert printed(listing(outcome).text)["mean_root"] == pytest.approx(3, abs=0.5)


@pytest.mark.parametrize("show", ["chains", "pairs", "prior", "predictive"])
def test_every_view_draws_an_awkward_model(show):
    for model, quantity in ((typed.SEPARATED, "beta"), (typed.PROPORTION, "favours_heads"), (typed.LINKAGE, "p_2")):
        assert render(outcome_of(LAB, model=model, quantity=quantity, show=show), "en")
