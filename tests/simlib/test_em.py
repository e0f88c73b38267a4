"""Exact EM: the loop, mixtures, the t law and missing data, against other programs and closed forms."""

import contextlib
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from sklearn.mixture import GaussianMixture

from simlib import SimulationError, em
from simlib.em.missing import with_correlation

FAITHFUL = np.loadtxt(Path(__file__).parents[2] / "pages/data/faithful.csv", delimiter=",", skiprows=1)
WAITING, NAN = FAITHFUL[:, 1], math.nan
ALONE = [2, 2, -2, -2]
MURRAY = np.array([[1, 1, -1, -1, *ALONE, *[NAN] * 4], [1, -1, 1, -1, *[NAN] * 4, *ALONE]]).T


def search(x, k, **options):
    return em.mixture_search(x, k, rng=np.random.default_rng(1), **options)


def largest_fall(fit):
    return -np.diff(fit.log_likelihoods).min(initial=0)


def with_gaps(x, seed=0):
    x, which = x.copy(), np.random.default_rng(seed).integers(4, size=len(x))
    x[which == 0, 0] = x[which == 1, 1] = NAN
    return x


def test_the_loop_keeps_the_path_and_says_why_it_stopped():
    def run(m_step, **options):
        return em.iterate(lambda x, t: (x, -x * x), m_step, 1.0, **options)

    capped = run(lambda e, x, t: x / 2, iterations=3, record=lambda e: 10 * e)
    assert (capped.path, capped.records, capped.stopped) == ((1, 0.5, 0.25, 0.125), (10, 5, 2.5), "limit")
    assert capped.log_likelihoods.tolist() == [-1, -1 / 4, -1 / 16, -1 / 64]
    assert run(lambda e, x, t: x / 2).stopped == "converged"
    assert run(lambda e, x, t: x / 2, tolerance=None, iterations=60).iterations == 60
    assert run(lambda e, x, t: x + 1, iterations=5).stopped == "limit"
    for failure in (None, math.inf):
        failed = run(lambda e, x, t, failure=failure: x / 2 if t < 3 else failure)
        assert (failed.stopped, failed.estimate) == ("degenerate", 0.25)


def test_old_faithful_waiting_times():
    fit = search(WAITING, 2, starts=3).best
    assert fit.stopped == "converged"
    assert fit.log_likelihood == pytest.approx(-1034.00175, abs=5e-6)
    assert fit.estimate.weights[0] == pytest.approx(0.360886, abs=1e-6)
    np.testing.assert_allclose(fit.estimate.means.ravel(), [54.6149, 80.0911], atol=5e-5)
    np.testing.assert_allclose(fit.estimate.deviations.ravel(), [5.8712, 5.8677], atol=5e-5)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("d", [1, 2, 3])
def test_each_iteration_is_scikit_learns(d):
    rng = np.random.default_rng(d)
    x = rng.normal(size=(300, d)) @ rng.normal(size=(d, d)) + 3 * rng.integers(3, size=(300, 1))
    start = em.Mixture.of([1, 2, 3], x[:3], np.tile(np.eye(d), (3, 1, 1)))
    given = {"weights_init": start.weights, "means_init": start.means, "precisions_init": start.covariances}
    theirs = GaussianMixture(3, max_iter=7, tol=0, reg_covar=0, init_params="random", **given).fit(x)
    ours = em.normal_mixture(x, start, iterations=7)
    np.testing.assert_allclose(ours.estimate.means, theirs.means_)
    np.testing.assert_allclose(ours.estimate.covariances, theirs.covariances_)
    np.testing.assert_allclose(em.responsibilities(x, ours.estimate)[0].T, theirs.predict_proba(x), atol=1e-9)
    assert ours.log_likelihood == pytest.approx(300 * theirs.score(x))


def test_direct_maximisation_reaches_ems_answer_from_the_same_start():
    start = em.Mixture.of([1, 1], [[2.5, 60], [4, 75]], [np.diag([0.5, 50])] * 2)
    by_em, direct = em.normal_mixture(FAITHFUL, start).estimate, em.mixture_maximum(FAITHFUL, start)
    np.testing.assert_allclose(direct.means, by_em.means, rtol=1e-6)
    np.testing.assert_allclose(direct.covariances, by_em.covariances, rtol=1e-4)


def test_the_jump_ends_where_thousands_of_iterations_do():
    quick, slow = search(WAITING, 3, starts=1), search(WAITING, 3, starts=1, iterations=20_000, finish=False)
    assert quick.jumps == (101,)
    assert slow.best.iterations > 1000
    assert quick.best.log_likelihood == pytest.approx(slow.best.log_likelihood, abs=1e-7)
    assert search(WAITING, 3, starts=1, finish=False).best.stopped == "limit"


@pytest.mark.parametrize(("unit", "origin"), [(1e-300, 0), (1e300, 0), (-60, 7), (1, 1e15), (1e-9, 1e-3)])
def test_a_mixture_follows_units_and_origin(unit, origin):
    fit = search(WAITING * unit + origin, 2, starts=3).best
    assert fit.log_likelihood + 272 * math.log(abs(unit)) == pytest.approx(-1034.00175, abs=1e-5)
    assert sorted(fit.estimate.deviations.ravel() / abs(unit)) == pytest.approx([5.8677, 5.8712], abs=1e-4)


@pytest.mark.parametrize(("means", "deviations"), [((0, 2), (1, 1.5)), ((0, 0), (1, 0.01)), ((0, 1e7), (1, 1e-2))])
def test_a_summary_of_large_data_leads_to_the_maximum_of_all_of_it(means, deviations):
    rng = np.random.default_rng(0)
    x = np.r_[rng.normal(means[0], deviations[0], 9000), rng.normal(means[1], deviations[1], 3000)]
    found = search(x, 2, starts=4)
    direct = em.mixture_maximum(x, em.Mixture.of([3, 1], means, np.square(deviations)))
    density = stats.norm.pdf(x[:, None], direct.means.ravel(), direct.deviations.ravel()) @ direct.weights
    assert 0 < found.summary < 2000
    assert found.best.stopped == "converged"
    assert found.best.log_likelihood == pytest.approx(np.log(density).sum(), abs=1e-4)


def test_large_data_in_the_plane_are_finished_on_all_rows():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(5000, 2)) + 3 * (rng.random((5000, 1)) < 0.3)
    theirs = GaussianMixture(2, tol=1e-12, reg_covar=0, random_state=0).fit(x)
    assert search(x, 2, starts=2).best.log_likelihood == pytest.approx(5000 * theirs.score(x), abs=1e-4)


def test_a_collapse_is_caught_and_loses_to_any_finite_maximum():
    assert em.normal_mixture(WAITING, em.Mixture.of([9, 1], [70, 96], [184, 1])).stopped == "degenerate"
    found = search(FAITHFUL[:, ::-1], 3, starts=4)
    assert max(found.fits, key=lambda fit: fit.log_likelihood).stopped == "degenerate"
    assert found.best.stopped == "converged"


def test_t_on_old_faithful():
    theta = em.student_t(FAITHFUL, 4).estimate
    np.testing.assert_allclose(theta.centre, [3.610917, 72.156630], rtol=2e-7)
    np.testing.assert_allclose(theta.scatter[np.triu_indices(2)], [1.162629, 12.438099, 159.779028], rtol=5e-7)


def test_t_against_r_and_scipy():
    fit = em.student_t(FAITHFUL, 1)
    theta = fit.estimate
    # MASS::cov.trob(faithful, nu = 1, tol = 1e-12, maxit = 5000)
    np.testing.assert_allclose(theta.centre, [3.9527258, 75.872231], rtol=1e-6)
    np.testing.assert_allclose(theta.scatter[np.triu_indices(2)], [0.7057635, 7.417170, 95.64812], rtol=2e-6)
    law = stats.multivariate_t(theta.centre, theta.scatter, df=1)
    assert fit.log_likelihood == pytest.approx(law.logpdf(FAITHFUL).sum())
    np.testing.assert_allclose(em.student_t_maximum(FAITHFUL, 1, fit.path[0]).scatter, theta.scatter, rtol=1e-5)
    _, centre, scale = stats.t.fit(WAITING, f0=3)
    line = em.student_t(WAITING, 3).estimate
    assert (line.centre[0], line.deviations[0]) == pytest.approx((centre, scale), rel=1e-4)


def test_murrays_saddle_and_its_two_maxima():
    data = em.Incomplete.of(MURRAY)
    saddle = em.missing_normal(data, means=0).estimate
    np.testing.assert_allclose(saddle.scatter, 2.5 * np.eye(2), atol=1e-5)
    assert abs(data.maximum(saddle, fixed_means=True).correlation) == pytest.approx(0.5, abs=1e-6)
    for sign in (1, -1):
        theta = em.missing_normal(data, correlation=sign * 0.01, means=0).estimate
        np.testing.assert_allclose(theta.scatter, 8 / 3 * np.array([[1, sign / 2], [sign / 2, 1]]), atol=2e-5)


def test_gaps_in_one_column_give_andersons_closed_form():
    x = FAITHFUL.copy()
    x[x[:, 0] > 4.2, 1] = NAN
    seen = x[x[:, 0] <= 4.2]
    slope, intercept = np.polyfit(*seen.T, 1)
    residual, variance = np.var(seen[:, 1] - slope * seen[:, 0]), x[:, 0].var()
    theta = em.missing_normal(em.Incomplete.of(x)).estimate
    assert theta.centre[1] == pytest.approx(intercept + slope * x[:, 0].mean())
    np.testing.assert_allclose(theta.scatter[1], [slope * variance, residual + slope**2 * variance], rtol=1e-5)


def test_gaps_in_both_columns_against_scipy_and_a_wrong_e_step():
    x = with_gaps(FAITHFUL)
    data = em.Incomplete.of(np.vstack([x, [NAN, NAN]]))
    gap = np.isnan(x)

    def loss(v):
        mean, sd, rho = v[:2], np.exp(v[2:4]), np.tanh(v[4])
        both = stats.multivariate_normal.logpdf(x[~gap.any(axis=1)], mean, np.outer(sd, sd) * [[1, rho], [rho, 1]])
        return -both.sum() - np.nansum(stats.norm.logpdf(x[gap.any(axis=1)], mean, sd))

    direct, fit = optimize.minimize(loss, [3.5, 70, 0, 2.5, 1]), em.missing_normal(data)
    assert data.empty == 1
    assert fit.log_likelihood == pytest.approx(-direct.fun, abs=1e-6)
    assert fit.estimate.correlation == pytest.approx(np.tanh(direct.x[4]), abs=1e-5)

    def without_variances(theta, t):
        return em.Elliptical.of(data.expected(theta)[0]), data.log_likelihood(theta)

    assert (
        largest_fall(em.iterate(without_variances, lambda moments, theta, t: moments, fit.estimate, iterations=3)) > 1
    )


def test_the_bound_touches_from_below_and_peaks_at_the_next_iterate():
    data = em.Incomplete.of(with_gaps(FAITHFUL))
    path = em.missing_normal(data).path
    laws = [*path, *(with_correlation(path[1], rho) for rho in np.linspace(-0.9, 0.99, 20))]
    bound = data.bound(np.array([law.centre for law in laws]), np.array([law.scatter for law in laws]), path[1])
    gaps = [data.log_likelihood(law) for law in laws] - bound
    assert gaps[1] == pytest.approx(0, abs=1e-9)
    assert np.delete(gaps, 1).min() > 0
    assert bound.argmax() == 2


@pytest.mark.parametrize(
    "fit", [lambda x: em.student_t(x, 3), lambda x: em.missing_normal(em.Incomplete.of(with_gaps(x)))]
)
def test_ellipses_follow_units_and_origin(fit):
    unit, origin = np.array([1e-40, 1e5]), np.array([0, 1e14])
    plain, moved = fit(FAITHFUL).estimate, fit(FAITHFUL * unit + origin).estimate
    np.testing.assert_allclose((moved.centre - origin) / unit, plain.centre, rtol=1e-5)
    np.testing.assert_allclose(moved.scatter / np.outer(unit, unit), plain.scatter, rtol=1e-4)


@settings(max_examples=40, deadline=None)
@given(st.integers(0, 10**6), st.integers(4, 40), st.sampled_from([0, 1, 8]), st.floats(0.5, 30))
def test_exact_em_never_lowers_the_likelihood(seed, n, decimals, nu):
    rng = np.random.default_rng(seed)
    x = rng.standard_t(nu + 1, (n, 2)).round(decimals)
    start = em.Mixture.of([1, 1], rng.normal(size=(2, 2)), [np.eye(2)] * 2)
    runs = [
        lambda: em.normal_mixture(x, start, iterations=25),
        lambda: search(x[:, 0], 2, starts=1, iterations=25, finish=False).best,
        lambda: em.student_t(x, nu, iterations=25),
        lambda: em.missing_normal(em.Incomplete.of(with_gaps(x, seed)), correlation=0.7, iterations=25),
        lambda: em.censored_em(em.Censored.of(x[:, 0], x[:, 1] > 0, 1), fraction=nu / 30, iterations=25),
    ]
    for run in runs:
        with contextlib.suppress(SimulationError):
            assert largest_fall(run()) < 1e-7


@pytest.mark.parametrize(
    ("code", "call"),
    [
        ("em_data", lambda: search([1, 2, NAN], 1)),
        ("em_count", lambda: search(WAITING, 0)),
        ("em_count", lambda: em.student_t(WAITING, 3, iterations=0)),
        ("em_not_positive", lambda: em.student_t(WAITING, 0)),
        ("em_scale", lambda: em.student_t(WAITING * 1e200, 3)),
        ("em_collinear", lambda: search(np.c_[WAITING, 2 * WAITING], 2)),
        ("em_components", lambda: em.Mixture.of([1, 1], [0, 1], [1, 0])),
        ("em_shapes", lambda: em.normal_mixture(FAITHFUL, em.Mixture.of([1], [0], [1]))),
        ("em_start", lambda: em.normal_mixture(WAITING, em.Mixture.of([1], [1e200], [1]))),
        ("em_t_ties", lambda: em.student_t(np.r_[np.zeros((9, 2)), FAITHFUL[:4]], 4)),
        ("em_pairs", lambda: em.Incomplete.of(WAITING)),
        ("em_complete_collinear", lambda: em.Incomplete.of([[1, 1], [2, 2], [3, 3], [NAN, 7]])),
        ("em_correlation", lambda: em.missing_normal(em.Incomplete.of(MURRAY), correlation=1)),
    ],
)
def test_bad_input(code, call):
    with pytest.raises(SimulationError) as caught:
        call()
    assert caught.value.code == code


def test_seeds_float_counts_and_short_reprs():
    censored = em.Censored.of(np.minimum(WAITING, 80), np.greater(WAITING, 80))
    grouped = em.Grouped.of([1, 9, 3, 6], [10] * 4, np.ones(4), list("abcd"))
    fit = em.censored_saem(censored, 2.0, iterations=1e1, rng=1)
    assert fit.path == em.censored_saem(censored, 2, iterations=10, rng=np.random.default_rng(1)).path
    searched = em.mixture_search(WAITING, 2.0, starts=2.0, rng=1)
    mixed = em.mixed_logistic(grouped, 5.0, iterations=3, rng=1)
    for result in (censored, grouped, fit, searched, mixed, em.Incomplete.of(FAITHFUL), em.student_t(FAITHFUL, 4)):
        assert len(repr(result)) < 400
