"""Permutation tests, against SciPy's enumeration and against their promised level."""

import math

import numpy as np
import pytest
from scipy import stats

from simlib import SimulationError, resampling
from simlib.resampling import permutation

# From R's datasets::chickwts.
SOYBEAN = [243, 230, 248, 327, 329, 250, 193, 271, 316, 267, 199, 171, 158, 248]
LINSEED = [309, 229, 181, 141, 260, 203, 148, 169, 213, 257, 244, 271]
X = np.array([0.7, -1.6, 0.3, -1.2, 0.1, 3.4])
Y = np.array([1.9, 0.8, 0.1, 0.1, -0.1, 4.4])


def covariance_t(x, y):
    terms = (x - x.mean()) * (y - y.mean())
    return terms.sum() / np.linalg.norm(terms)


REFERENCES = {
    ("groups", "mean"): lambda x, y: x.mean() - y.mean(),
    ("groups", "rank"): lambda x, y: np.sign(x[:, None] - y).sum(),
    ("groups", "t"): lambda x, y: stats.ttest_ind(x, y, equal_var=False).statistic,
    ("pairs", "mean"): lambda x, y: np.mean(x - y),
    ("pairs", "rank"): lambda x, y: np.sign(x - y) @ stats.rankdata(np.abs(x - y).round(6)),
    ("pairs", "t"): lambda x, y: stats.ttest_rel(x, y).statistic,
    ("independence", "mean"): lambda x, y: np.corrcoef(x, y)[0, 1],
    ("independence", "rank"): lambda x, y: np.corrcoef(stats.rankdata(x), stats.rankdata(y))[0, 1],
    ("independence", "t"): covariance_t,
}


def is_near(test, alternative, exact):
    p = test.p_value(alternative)
    return abs(p.estimate - exact) < 4.5 * p.std_error


def test_soybean_against_linseed():
    test = resampling.permutation_test(SOYBEAN, LINSEED, rng=1)
    for alternative, exact in {"two-sided": 0.198475, "greater": 0.099384}.items():
        assert resampling.exact_p_value(test, alternative) == pytest.approx(exact, abs=5e-7)
        assert is_near(test, alternative, exact)


@pytest.mark.parametrize(("design", "name"), REFERENCES)
def test_p_values_agree_with_scipys_enumeration_on_tied_data(design, name):
    x = X[:4] if design == "groups" else X
    reference = REFERENCES[design, name]
    if design == "independence":
        found = stats.permutation_test([Y], lambda y: reference(x, y), permutation_type="pairings")
    else:
        kind = "samples" if design == "pairs" else "independent"
        found = stats.permutation_test([x, Y], reference, permutation_type=kind)
    values, t = found.null_distribution.round(9), round(found.statistic, 9)
    exact = {"greater": np.mean(values >= t), "less": np.mean(values <= t)}
    exact |= {"equal-tailed": min(2 * min(exact.values()), 1), "two-sided": np.mean(abs(values) >= abs(t))}
    test = resampling.permutation_test(x, Y, name, rng=1, design=design)
    for alternative, p in exact.items():
        assert resampling.exact_p_value(test, alternative) == pytest.approx(p), alternative
        assert is_near(test, alternative, p), alternative


def test_dealing_with_replacement_is_caught(monkeypatch):
    def with_replacement(x, y, rng):
        pooled = np.r_[x[0], y[0]]
        return rng.choice(pooled, x.shape), rng.choice(pooled, y.shape)

    assert is_near(resampling.permutation_test([5, 6], [1, 2], rng=1), "greater", 1 / 6)
    monkeypatch.setitem(permutation.SHUFFLES, "groups", with_replacement)
    assert not is_near(resampling.permutation_test([5, 6], [1, 2], rng=1), "greater", 1 / 6)


@pytest.mark.parametrize(("design", "name"), [("groups", "rank"), ("pairs", "mean"), ("independence", "t")])
def test_a_true_hypothesis_is_rejected_at_the_level_even_with_19_shuffles(design, name):
    rng = np.random.default_rng(1)
    x, y = rng.exponential(size=(2, 4000, 15))
    test = resampling.permutation_test(x[0], y[0], name, 1, design=design, rng=rng)
    p = permutation.repeated_p_values(test, x, y, 19, "greater", rng)
    assert np.mean(p <= 0.05) == pytest.approx(0.05, abs=4.5 * math.sqrt(0.05 * 0.95 / 4000))


def test_p_is_never_zero():
    test = resampling.permutation_test(np.arange(50) + 100, np.arange(50), shuffles=99, rng=1)
    assert test.p_value().estimate == 0.01
    assert math.isnan(resampling.exact_p_value(test))


def test_a_statistic_of_ones_own_is_enumerated_unless_the_order_in_a_group_matters():
    listed = resampling.exact_p_value(resampling.permutation_test(X, Y, rng=1))
    for statistic in (resampling.typed_statistic("mean(x) - mean(y)"), lambda x, y: x.mean() - y.mean()):
        test = resampling.permutation_test(X, Y, statistic, 100, rng=1)
        assert resampling.exact_p_value(test) == pytest.approx(listed)
    first = resampling.permutation_test(X, Y, lambda x, y: x[0] - y[0], 100, rng=1)
    assert math.isnan(resampling.exact_p_value(first))


@pytest.mark.parametrize(
    ("arguments", "design", "code"),
    [
        ((X, Y), "blocks", "resampling_unknown"),
        ((X, Y, "mode"), "groups", "resampling_unknown"),
        ((X, [1, np.nan]), "groups", "resampling_data"),
        ((X, np.ones(6)), "independence", "contrast_undefined"),
    ],
)
def test_bad_input_is_named(arguments, design, code):
    with pytest.raises(SimulationError) as caught:
        resampling.permutation_test(*arguments, design=design, rng=1)
    assert caught.value.code == code
