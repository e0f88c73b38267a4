import json
import math
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import signal, stats

from simlib import SimulationError, diagnostics
from simlib.diagnostics.convergence import rhat_and_ess

pytestmark = pytest.mark.filterwarnings("error")

# From R's posterior package: rhat(t(chains)) and so on, and acf and pacf of the first chain.
CASES = json.loads((Path(__file__).parent / "data" / "diagnostics.json").read_text())["cases"]
MEASURES = ["rhat", "ess_bulk", "ess_tail", "mcse_mean"]


def ar1(rho, shape, rng):
    noise = rng.standard_normal(shape)
    noise[..., 1:] *= math.sqrt(1 - rho**2)
    return signal.lfilter([1], [1, -rho], noise)


@pytest.mark.parametrize("name", CASES)
def test_agrees_with_r(name):
    case = CASES[name]
    chains = np.array(case["chains"])
    together = asdict(diagnostics.summary(chains))
    for measure in MEASURES:
        expected = pytest.approx(math.nan if case[measure] is None else case[measure], rel=1e-9, nan_ok=True)
        assert getattr(diagnostics, measure)(chains) == expected
        assert together[measure] == expected
    np.testing.assert_array_equal(rhat_and_ess(chains), [together["rhat"], together["ess_bulk"]])
    for measure in ("acf", "pacf"):
        found = getattr(diagnostics, measure)(chains[0], 5)
        np.testing.assert_allclose(found, np.array(case[measure], dtype=float), atol=1e-9)


@pytest.mark.parametrize(("origin", "unit"), [(1e8, 1), (0, 1e-200), (0, 1e200), (-1e12, 64)])
def test_follows_a_change_of_origin_and_units(origin, unit):
    x = np.round(ar1(0.8, (4, 500), np.random.default_rng(1)) * 2**16) / 2**16
    plain, moved = asdict(diagnostics.summary(x)), asdict(diagnostics.summary(origin + unit * x))
    moved["mcse_mean"] /= unit
    assert moved == pytest.approx(plain, rel=1e-5)
    np.testing.assert_allclose(diagnostics.acf(origin + unit * x[0], 9), diagnostics.acf(x[0], 9), atol=1e-9)


def test_estimates_keep_their_digits_far_from_zero():
    x = np.random.default_rng(1).standard_normal((2, 5000))
    assert diagnostics.variance_estimate(1e8 + x).estimate == pytest.approx(x.var(ddof=1), rel=1e-7)
    assert diagnostics.mean_estimate(1e8 + x).estimate - 1e8 == pytest.approx(x.mean(), abs=3e-8)
    np.testing.assert_allclose(diagnostics.running_mean(1e8 + x) - 1e8, x.cumsum(1) / np.arange(1, 5001), atol=3e-8)


@pytest.mark.parametrize("rho", [-0.3, 0.5, 0.98])
def test_ess_of_an_autoregression(rho):
    x = ar1(rho, (4, 50_000), np.random.default_rng(1))
    assert diagnostics.ess_mean(x) == pytest.approx(x.size * (1 - rho) / (1 + rho), rel=0.2)


def test_errors_cover_where_the_independent_formula_does_not():
    runs = ar1(0.8, (300, 2, 1000), np.random.default_rng(1))
    slack = 4.5 * math.sqrt(0.95 * 0.05 / len(runs))
    assert np.mean([diagnostics.mean_estimate(x, 0).errors_off < 1.96 for x in runs]) > 0.95 - slack
    assert np.mean([diagnostics.variance_estimate(x, 1).errors_off < 1.96 for x in runs]) > 0.95 - slack
    assert np.mean([abs(x.mean()) < 1.96 * x.std() / math.sqrt(x.size) for x in runs]) < 0.7


def test_ess_may_exceed_the_draws_up_to_a_cap():
    assert diagnostics.ess_mean(ar1(-0.95, 1000, np.random.default_rng(1))) == pytest.approx(3000)


def test_few_and_many_lags_agree():
    x = ar1(0.9, (3, 700), np.random.default_rng(1))
    np.testing.assert_allclose(diagnostics.acf(x, 400)[:21], diagnostics.acf(x, 20), atol=1e-12)


def test_lags_past_the_end_are_undefined():
    assert np.isnan(diagnostics.acf([1, 3, 2], 4)).tolist() == [False, False, False, True, True]
    assert np.isnan(diagnostics.pacf([1, 3, 2], 4)).tolist() == [False, False, True, True]


def test_frozen_chains():
    assert diagnostics.rhat([[0.1] * 50, [0.7] * 50]) == math.inf
    assert np.isnan(diagnostics.acf([[0.1] * 50, [0.7] * 50], 3)).all()
    stuck = diagnostics.mean_estimate([0.1] * 50)
    assert stuck.estimate == 0.1
    assert math.isnan(stuck.std_error)


def test_bad_input_is_refused():
    with pytest.raises(SimulationError, match="chain, draw"):
        diagnostics.rhat(np.zeros((2, 10, 2, 2)))
    with pytest.raises(SimulationError, match="negative"):
        diagnostics.acf([1, 2, 3], -1)


@given(arrays(float, array_shapes(max_dims=2, max_side=12), elements=st.integers(-3, 3)))
def test_ranks_average_ties(x):
    expected = (x.ravel() < x[..., None]).sum(axis=-1) + ((x.ravel() == x[..., None]).sum(axis=-1) + 1) / 2
    np.testing.assert_array_equal(diagnostics.ranks(x), expected)
    np.testing.assert_allclose(diagnostics.rank_normalise(x), stats.norm.ppf((expected - 0.375) / (x.size + 0.25)))


@given(arrays(float, array_shapes(max_dims=2, min_side=0, max_side=20)))
def test_any_array_gives_a_number_or_nan_and_no_warning(x):
    assert all(math.isnan(value) or value >= 0 for value in asdict(diagnostics.summary(x)).values())
    assert not (np.abs(diagnostics.acf(x, 3)) > 1 + 1e-9).any()
    assert not diagnostics.variance_estimate(x).estimate < 0
    assert not diagnostics.mean_estimate(x).std_error < 0
    assert diagnostics.running_mean(x).shape == x.shape
