"""Reads back the results and panels of a lab of independent draws, and compares them with SciPy."""

import math

import numpy as np
from pytest import approx
from scipy import stats

from tests.support.panels import panel_of, xy


def assert_curve(outcome, title, label, function):
    x, y = xy(outcome, title, label)
    assert y == approx(function(x), rel=1e-5, abs=1e-9)


def assert_bars(outcome, title, values, label="draws"):
    x, heights = xy(outcome, title, label)
    width = x[1] - x[0]
    counts = np.histogram(values, x.size, panel_of(outcome, title).x.range)[0]
    assert heights * width * len(values) == approx(counts, abs=1e-6)


def assert_dots(outcome, title, label, points):
    """The dots are some of these points."""
    drawn = set(zip(*xy(outcome, title, label), strict=True))
    assert drawn and drawn <= set(map(tuple, points))


def assert_mean(result, values, exact):
    found = (result.estimate, result.std_error, result.exact)
    assert found == approx((np.mean(values), stats.sem(values), exact), rel=2e-3, abs=1e-9, nan_ok=True)


def assert_moments(outcome, x, mean, variance, suffix=""):
    assert_mean(outcome.results[f"mean{suffix}"], x, mean)
    assert_mean(outcome.results[f"variance{suffix}"], (x - x.mean()) ** 2 * x.size / (x.size - 1), variance)


def assert_gap(outcome, x, cdf):
    at, gap = xy(outcome, "cdf_gap", "draws")
    assert gap == approx(stats.ecdf(x).cdf.evaluate(at) - cdf(at), abs=1e-5)
    limit = stats.kstwobign.isf(0.001) / math.sqrt(x.size)
    assert np.unique(xy(outcome, "cdf_gap", "chance_band")[1]) == approx([-limit, limit])


def assert_sample_of(outcome, law):
    x = outcome.draws()["x"]
    assert_moments(outcome, x, law.mean(), law.var())
    assert_bars(outcome, "draws_and_law", x)
    assert_curve(outcome, "draws_and_law", "exact", law.pmf if hasattr(law, "pmf") else law.pdf)
    if not hasattr(law, "pmf"):
        assert outcome.results["distance"].estimate == approx(stats.kstest(x, law.cdf).statistic, abs=1e-5)


def assert_routes(outcome, x):
    """The first uniforms go across to their draws, and down."""
    u = outcome.draws()["u"][:8]
    across, height = xy(outcome, "across_and_down", "first_draws")
    ends = panel_of(outcome, "across_and_down").x.range
    assert across[1::3] == approx(np.clip(x[:8], *ends))
    assert height[::3] == approx(u) and height[1::3] == approx(u)
    down, top = xy(outcome, "across_and_down", None)
    assert set(zip(down[::3], top[::3], strict=True)) <= set(zip(x[:8], u, strict=True))
