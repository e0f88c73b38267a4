import cmath
import math
import tracemalloc
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import erf
from sklearn.tree import DecisionTreeRegressor

import simlib
from simlib import integration as mc
from simlib.callables import vectorised


def generator(seed=1):
    return np.random.default_rng(seed)


def peak(k, centre):
    return lambda *x: np.exp(-k * sum((v - centre) ** 2 for v in x))


def peak_integral(k, centre, d):
    return (math.sqrt(math.pi / k) / 2 * (erf(math.sqrt(k) * centre) + erf(math.sqrt(k) * (1 - centre)))) ** d


def assert_honest(method, exact, repeats=200):
    """Over many seeds there is no bias, and the stated variance is the real one."""
    results = [method(rng=generator(seed)) for seed in range(repeats)]
    misses = np.array([result.estimate - exact for result in results])
    stated = np.array([result.std_error**2 for result in results])
    assert simlib.Estimate.of_mean(misses, 0).errors_off < 4.5, "biased"
    assert simlib.Estimate.of_mean(misses**2 - stated, 0).errors_off < 4.5, "wrong error"


def code_of(function, *args, **options):
    with pytest.raises(simlib.SimulationError) as caught:
        function(*args, **options)
    return caught.value.code


METHODS = {
    "plain": mc.plain,
    "miser": partial(mc.miser, smallest=100),
    "tree": partial(mc.tree_importance, leaves=12, rounds=2),
    "antithetic": mc.antithetic,
    "control": partial(mc.control_variate, control=lambda x, y: x + y, known=1.0),
    "stratified": mc.stratified,
    "sobol": mc.sobol,
}


@pytest.mark.parametrize("name", METHODS)
def test_no_bias_and_a_true_error(name):
    assert_honest(partial(METHODS[name], peak(8, 0.3), [0, 0], [1, 1], 1024), peak_integral(8, 0.3, 2))


@pytest.mark.parametrize("name", METHODS)
def test_the_budget_is_spent_exactly(name):
    seen = []

    @vectorised
    def h(x, y):
        seen.append(x.size)
        return np.exp(x * y)

    assert METHODS[name](h, [0, 0], [1, 1], 2048, rng=generator()).evaluations == sum(seen) == 2048


@pytest.mark.parametrize("name", [name for name in METHODS if name != "control"])
def test_a_reversed_side_changes_the_sign(name):
    result = METHODS[name](lambda x, y: x * y**2, [3, -1], [1, 2], 4096, rng=generator())
    assert result.against(-12).errors_off < 4.5


@pytest.mark.parametrize("name", METHODS)
def test_constant_undefined_and_infinite_input(name):
    method = partial(METHODS[name], n=512, rng=generator())
    assert method(lambda x, y: 0 * x, [0, 0], [1, 1]).against(0).errors_off == 0
    assert code_of(method, lambda x, y: np.sqrt(x - 0.5), [0, 0], [1, 1]) == "integrand_undefined"
    assert code_of(method, lambda x, y: np.exp(2000 * x), [0, 0], [1, 1]) == "integrand_overflows"
    assert code_of(method, lambda x, y: x, [0, 0], [1, np.inf]) == "box_not_finite"
    assert code_of(method, lambda x, y: x, [0, 0], [1, 1], n=1) == "too_few_evaluations"


def test_the_harness_catches_errors_added_in_place_of_variances():
    def wrong(rng):
        result = mc.miser(peak(8, 0.3), [0, 0], [1, 1], 1024, rng=rng)
        return replace(result, std_error=np.sqrt(result.variances).sum())

    with pytest.raises(AssertionError, match="wrong error"):
        assert_honest(wrong, peak_integral(8, 0.3, 2), repeats=40)


def test_a_tree_without_a_floor_is_biased():
    tree = partial(mc.tree_importance, lambda x, y: (x - 0.5) ** 2 + (y - 0.5) ** 2 < 0.04, [0, 0], [1, 1], 1000)
    assert_honest(partial(tree, floor=0.3), 0.04 * np.pi, repeats=100)
    with pytest.raises(AssertionError, match="biased"):
        assert_honest(partial(tree, floor=0), 0.04 * np.pi, repeats=100)


@pytest.mark.parametrize("method", [mc.miser, mc.tree_importance])
@pytest.mark.parametrize(("d", "k", "centre"), [(2, 100, 0.5), (3, 50, 0.4), (4, 50, 0.5)])
def test_adapting_leaves_under_a_third_of_the_variance(method, d, k, centre):
    n, exact = 20_000, peak_integral(k, centre, d)
    results = [method(peak(k, centre), [0] * d, [1] * d, n, rng=generator(seed)) for seed in range(6)]
    assert np.mean([r.std_error**2 for r in results]) < (peak_integral(2 * k, centre, d) - exact**2) / n / 3
    assert max(r.against(exact).errors_off for r in results) < 4.5


@pytest.mark.parametrize(("alpha", "share"), [(0, 4 / 5), (1, 2 / 3), (2, 1 / (1 + 4 ** (-1 / 3)))])
def test_miser_gives_the_wilder_half_more(alpha, share):
    def h(x):
        return np.sin(200 * np.pi * x) * np.where(x < 0.5, 2, 1)

    result = mc.miser(h, 0, 1, 100_000, alpha=alpha, dither=0, smallest=100_000, rng=generator())
    (bisection,) = result.bisections
    assert bisection.shares[0] / sum(bisection.shares) == pytest.approx(share, abs=0.015)
    assert sum(bisection.shares) == 90_000


def test_boxes_and_leaves_tile_the_region_and_crowd_at_the_peak():
    strata = mc.miser(peak(100, 0.3), [0, 0], [1, 1], 5000, rng=generator())
    tree = mc.tree_importance(peak(100, 0.3), [0, 0], [1, 1], 5000, rng=generator()).trees[-1]
    for tiling in strata, tree:
        assert (tiling.highs - tiling.lows).prod(axis=1).sum() == pytest.approx(1)
        assert np.mean(np.linalg.norm((tiling.highs + tiling.lows) / 2 - 0.3, axis=1) < 0.25) > 0.6


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("ties", [False, True])
def test_the_tree_is_scikit_learns(seed, ties):
    rng = generator(seed)
    x = rng.integers(1, 16 if ties else 4096, (400, 3)) / (16 if ties else 4096)  # exact in its single precision
    y = peak(5, 0.4)(*x.T) + 0.05 * rng.standard_normal(400)
    stump = DecisionTreeRegressor(max_depth=1).fit(x, y).tree_
    fall = stump.impurity * stump.n_node_samples @ [1, -1, -1]
    assert mc.best_split(x, y) == pytest.approx((fall, stump.feature[0], stump.threshold[0]))
    theirs = DecisionTreeRegressor(max_leaf_nodes=20, min_samples_leaf=5, random_state=0).fit(x, y)
    tree = mc.fit_tree(x, y, [0] * 3, [1] * 3, leaves=20)
    leaf = np.all((tree.lows < x[:, None]) & (x[:, None] <= tree.highs), axis=2).argmax(axis=1)
    assert tree.means[leaf] == pytest.approx(theirs.predict(x))


@given(st.integers(2, 40_000), st.sampled_from([(0, 1), (1e8, 1), (0, 1e-200)]))
def test_running_sums_match_the_direct_ones(n, units):
    shift, scale = units
    result = mc.plain(lambda x: shift + scale * x, 0, 1, n, rng=generator())
    u = generator().random(n)
    assert result.means == pytest.approx(shift + scale * u.cumsum()[result.counts - 1] / result.counts, 1e-12, 0)
    assert result.std_error == pytest.approx(scale * u.std(ddof=1) / math.sqrt(n), 1e-5, 0)


def test_memory_does_not_grow_with_the_draws():
    case = mc.normal_tail(3, centre=3)
    tracemalloc.start()
    mc.plain(np.exp, 0, 1, 2_000_000, rng=generator())
    mc.importance(case.h, case.log_f, case.draw, case.log_g, 2_000_000, rng=generator())
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 4e6


def test_a_function_of_plain_numbers_serves():
    assert mc.plain(lambda x: math.exp(x), 0, 1, 500, rng=generator()).against(math.e - 1).errors_off < 4.5
    assert code_of(mc.plain, lambda x: math.log(x), -1, 1, 50, rng=generator()) == "integrand_undefined"


def test_hit_or_miss():
    darts = partial(mc.hit_or_miss, lambda x: 4 * np.sqrt(1 - x**2), 0, 1, 1000)
    assert_honest(partial(darts, height=4), np.pi)
    assert code_of(darts, height=3, rng=generator()) == "curve_leaves_box"


@pytest.mark.parametrize(("d", "m"), [(1, 1000), (2, 31), (3, 10), (6, 3), (12, 1)])
def test_the_midpoint_grid_has_its_known_bias(d, m):
    result = mc.midpoint_grid(lambda *x: sum(v**2 for v in x), [0] * d, [1] * d, 1000)
    assert (result.estimate, result.evaluations) == (pytest.approx(d / 3 - d / (12 * m**2), 1e-12), m**d)


def test_known_reductions_for_the_exponential():
    n, variance = 2**14, (math.e**2 - 1) / 2 - (math.e - 1) ** 2
    paired = variance + math.e - (math.e - 1) ** 2
    controlled = variance - 12 * (1 - (math.e - 1) / 2) ** 2
    assert mc.antithetic(np.exp, 0, 1, n, rng=generator()).std_error == pytest.approx(math.sqrt(paired / n), 0.03)
    result = mc.control_variate(np.exp, 0, 1, n, control=lambda x: x, known=0.5, rng=generator())
    assert result.std_error == pytest.approx(math.sqrt(controlled / (0.95 * n)), 0.03)


def test_scrambled_points_are_still_a_net():
    points = mc.sobol(lambda x, y: x, [0, 0], [1, 1], 16 * 64, rng=generator()).points[:64]
    for k in range(7):
        assert np.all(np.histogram2d(*points.T, bins=[2**k, 2 ** (6 - k)], range=[[0, 1], [0, 1]])[0] == 1)


@pytest.mark.parametrize("b", [0.5, 1, 3])
def test_moments_of_the_laplace_law(b):
    def psi(w):
        return 1 / (1 + b**2 * w**2)

    moments = [mc.contour_moment(psi, k, radius=0.5 / b) for k in range(5)]
    assert moments == pytest.approx([1, 0, 2 * b**2, 0, 24 * b**4], abs=1e-9)
    assert mc.contour_moment(psi, 2, radius=2 / b) == pytest.approx(0, abs=1e-9)  # the poles' residues cancel it


def test_odd_moments_keep_their_sign():
    assert [mc.contour_moment(lambda w: 1 / (1 - 1j * w), k, radius=0.5) for k in (1, 3)] == pytest.approx([1, 6])


@pytest.mark.parametrize("name", [name for name in METHODS if name != "control"])
@pytest.mark.parametrize("d", [1, 2])
def test_a_function_that_sums_over_its_point_is_no_constant(name, d):
    result = METHODS[name](lambda x: np.sum(x**2), [0] * d, [1] * d, 1e3, rng=1)
    assert 0 < result.std_error < 0.03
    assert result.against(d / 3).errors_off < 4.5
    assert len(repr(result)) < 120


def test_a_function_written_for_arrays_keeps_its_meaning_at_single_points():
    assert mc.plain(lambda x: ~(x > 0), -1, 1, 1000, rng=1).against(1).errors_off < 4.5
    assert code_of(mc.plain, lambda x: x**0.5, -1, 1, 1000, rng=1) == "integrand_undefined"


def test_quadrature_and_contours_take_functions_of_single_numbers():
    assert mc.on_unit_interval(lambda x: np.sum(x**2), 0, 1).exact == pytest.approx(1 / 3)
    assert mc.cubature(lambda x: np.sum(x**2), 0, 1).exact == pytest.approx(1 / 3)
    assert mc.contour_moment(lambda w: cmath.exp(-(w**2) / 2), 4, radius=1) == pytest.approx(3)


@pytest.mark.parametrize("normalise", [False, True])
def test_importance_takes_scipy_distributions_and_targets(normalise):
    bell = simlib.Target.from_text("exp(-x^2/2)")  # its constant is not 1
    wide = simlib.Target.from_text("exp(-x^2/8)")
    for f, g in (stats.norm(), stats.cauchy()), (bell, stats.t(3)), (stats.norm(), wide):
        result = mc.importance(lambda x: x**2, f, g, g, 4e3, normalise=normalise, rng=1)
        assert result.std_error < 0.03
        assert result.against(1).errors_off < 4.5


def test_importance_takes_distributions_of_the_plane():
    f = stats.multivariate_normal([0, 0])
    g = stats.multivariate_normal([0, 0], 2)
    assert mc.importance(lambda p: np.sum(p**2), f, g, g, 2000, rng=1).against(2).errors_off < 4.5
