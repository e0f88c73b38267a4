import numpy as np
import pytest
from scipy import stats

from pages.transformations._mixture_laws import kernel_parts, mixture_law
from pages.transformations.vectors import radius_law
from simlib import SimulationError
from simulario.data import Upload
from tests.support.distribution import assert_continuous, assert_independent
from tests.support.labs import codes, outcome_of


def test_the_swap_keeps_both_margins_and_spoils_the_pair():
    outcome = outcome_of("transformations/box-muller", swap=True)
    x, y = outcome.draws()["x"], outcome.draws()["y"]
    assert_continuous(x, stats.norm())
    assert_continuous(y, stats.norm())
    with pytest.raises(AssertionError):
        assert_independent(np.column_stack([x, y]), stats.norm(), stats.norm())
    assert codes(outcome) == ["dependent"]


def test_a_hopeless_beta_is_refused_and_cheng_draws_it():
    with pytest.raises(SimulationError) as raised:
        codes(outcome_of("transformations/recipes", recipe="beta", a=20, b=20))
    assert raised.value.code == "beta_hopeless"
    outcome = outcome_of("transformations/recipes", recipe="beta", method="cheng", a=20, b=20)
    assert_continuous(outcome.draws()["x"], stats.beta(20, 20))


def test_the_radius_of_a_t_is_an_f():
    r = np.array([0.3, 1, 6])
    assert radius_law("t", 3.5)[0].cdf(r) == pytest.approx(stats.f(2, 3.5).cdf(r**2 / 2))


@pytest.mark.parametrize("method", ["choose", "fixed-counts"])
def test_the_errors_of_a_mixture_are_the_spread_between_runs(method):
    runs = [outcome_of("transformations/mixtures", seed, method=method, n=500).results for seed in range(150)]
    for name in ("mean", "variance"):
        z = np.array([(run[name].estimate - run[name].exact) / run[name].std_error for run in runs])
        assert abs(z.mean()) < 4.5 / np.sqrt(z.size) and abs(z.std() - 1) < 4.5 / np.sqrt(2 * z.size)


def test_the_kernel_estimate_is_scipys_with_rs_bandwidth():
    run = outcome_of("transformations/mixtures", mixture="smoothed-bootstrap").run
    data, bandwidth = run.parts.shifts, run.parts.scales[0]
    assert bandwidth == pytest.approx(0.3347770, abs=1e-7)  # R: bw.nrd0(faithful$eruptions)
    kde, x = stats.gaussian_kde(data, bandwidth / data.std(ddof=1)), np.linspace(0, 7, 4000)
    law = mixture_law(kernel_parts(data, 1))
    assert law.density(x[::100]) == pytest.approx(kde(x[::100]))
    assert law.cdf(x)[1::100] == pytest.approx([kde.integrate_box_1d(-np.inf, at) for at in x[1::100]], abs=1e-5)


def test_own_data_is_smoothed_unless_it_is_constant():
    def smoothed(text):
        return outcome_of(
            "transformations/mixtures", upload=Upload("a.csv", text), mixture="smoothed-bootstrap", data="own"
        )

    assert smoothed(b"v\n1\n2\n6\n").results["mean"].exact == pytest.approx(3)
    with pytest.raises(SimulationError) as raised:
        codes(smoothed(b"v\n1\n1\n1\n"))
    assert raised.value.code == "kernel_data"


@pytest.mark.parametrize(
    ("values", "factor"),
    [({"rate": 0.25}, 5), ({"model": "beta-binomial", "trials": 13}, 3), ({"model": "student-t", "df": 4}, 2)],
)
def test_the_variance_grows_by_the_factor_in_the_lesson(values, factor):
    results = outcome_of("transformations/compound", **values).results
    assert results["variance"].exact / results["fixed_variance"].estimate == pytest.approx(factor)


@pytest.mark.parametrize("seed", range(1, 6))
def test_a_wrong_method_is_not_praised_in_a_small_sample(seed):
    swapped = outcome_of("transformations/box-muller", seed, swap=True, n=100)
    cube = outcome_of("transformations/vectors", seed, distribution="sphere", cube=True, n=20)
    assert {finding.level for finding in (*swapped.findings, *cube.findings)} == {"warning"}
