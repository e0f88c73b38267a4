import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from simlib import SimulationError, targets
from simlib import transformations as tr
from simlib.generators import congruential
from tests.support.distribution import assert_continuous, assert_discrete, assert_independent, assert_joint

pytestmark = pytest.mark.filterwarnings("error")

N = 20_000
CENTRE, MATRIX = [2, 4], [[25, 10], [10, 16]]
NORMALS = {"weights": [3, 7], "means": [-2, 3], "variances": [1, 4]}


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def mixture_cdf(x):
    return 0.3 * special.ndtr(x + 2) + 0.7 * special.ndtr((x - 3) / 2)


def test_box_muller_gives_independent_normals(rng):
    assert_independent(tr.box_muller(*rng.random((2, N))).draws, stats.norm(), stats.norm())


def test_swapping_u_and_v_leaves_normal_margins_and_a_dependent_pair(rng):
    u, v = rng.random((2, N))
    x, y = tr.box_muller(u, v).draws[:, 0], tr.box_muller(v, u).draws[:, 1]
    assert_continuous(x, stats.norm())
    assert_continuous(y, stats.norm())
    with pytest.raises(AssertionError):
        assert_independent(np.column_stack([x, y]), stats.norm(), stats.norm())


def test_box_muller_fails_on_a_small_multiplier():
    u = congruential(2 * N, a=13, c=0, m=2**31 - 1, start=12345).uniforms
    with pytest.raises(AssertionError):
        assert_independent(tr.box_muller(u[::2], u[1::2]).draws, stats.norm(), stats.norm())


@pytest.mark.parametrize(
    ("recipe", "parameters", "law"),
    [
        (tr.uniform, {"low": -2, "high": 5}, stats.uniform(-2, 7)),
        (tr.exponential, {"rate": 4}, stats.expon(scale=0.25)),
        (tr.gamma, {"shape": 4, "rate": 2}, stats.gamma(4, scale=0.5)),
        (tr.skew_normal, {"theta": 4}, stats.skewnorm(4)),
        (tr.skew_normal, {"theta": -0.7}, stats.skewnorm(-0.7)),
        (tr.student_t, {"df": 1}, stats.cauchy()),
        (tr.student_t, {"df": 4.5}, stats.t(4.5)),
        (tr.laplace, {"rate": 2}, stats.laplace(scale=0.5)),
        (tr.laplace, {"rate": 2, "recycle": True}, stats.laplace(scale=0.5)),
        (tr.normal_mixture, NORMALS, mixture_cdf),
        (tr.normal_mixture, NORMALS | {"fixed_counts": True}, mixture_cdf),
    ],
)
def test_continuous_laws(recipe, parameters, law, rng):
    assert_continuous(recipe(N, **parameters, rng=rng).draws, getattr(law, "cdf", law))


@pytest.mark.parametrize(
    ("recipe", "parameters", "law"),
    [
        (tr.discrete_uniform, {"low": -2, "high": 5}, stats.randint(-2, 6)),
        (tr.gamma_poisson, {"shape": 2.5, "rate": 0.5}, stats.nbinom(2.5, 1 / 3)),
        (tr.beta_binomial, {"trials": 12, "a": 0.7, "b": 2}, stats.betabinom(12, 0.7, 2)),
    ],
)
def test_discrete_laws(recipe, parameters, law, rng):
    assert_discrete(recipe(N, **parameters, rng=rng).draws, law)


def test_a_gamma_of_many_terms_does_not_underflow(rng):
    sample = tr.gamma(1000, shape=1000, rng=rng)
    assert_continuous(sample.draws, stats.gamma(1000))
    assert sample.ingredients.sum(axis=1) == pytest.approx(sample.draws)


@pytest.mark.parametrize(
    ("method", "a", "b"),
    [
        (method, *ab)
        for method in (tr.beta_johnk, tr.beta_cheng)
        for ab in [(0.5, 0.5), (2, 4), (0.02, 3), (1, 1), (5, 0.6)]
    ]
    + [(tr.beta_cheng, 200, 30)],
)
def test_beta_draws_and_acceptance(method, a, b, rng):
    sample = method(N, a=a, b=b, rng=rng)
    assert_continuous(sample.draws, stats.beta(a, b))
    p = sample.exact_acceptance
    assert abs(sample.acceptance - p) <= 4.5 * p * math.sqrt((1 - p) / N) + 1e-12
    kept = sample.candidates[sample.accepted]
    assert kept.tolist() == sample.draws[: kept.size].tolist()


def test_acceptance_in_closed_form(rng):
    assert tr.beta_johnk(1, a=0.5, b=0.5, rng=rng).exact_acceptance == pytest.approx(math.pi / 4)
    assert tr.beta_cheng(1, a=1, b=1, rng=rng).exact_acceptance == pytest.approx(1)


@given(st.floats(1e-3, 1e4), st.floats(1e-3, 1e4))
def test_cheng_keeps_its_promise(a, b):
    sample = tr.beta_cheng(50, a=a, b=b, rng=np.random.default_rng(1))
    assert sample.exact_acceptance >= (math.e / 4 if min(a, b) > 1 else 1 / 4)
    assert sample.draws.min() >= 0 and sample.draws.max() <= 1


def test_memory_does_not_grow_with_the_tries(rng):
    tracemalloc.start()
    sample = tr.beta_johnk(1000, a=7, b=7, rng=rng)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * sample.tries


def test_the_sphere_is_uniform_and_a_scaled_cube_is_not(rng):
    def check(x):
        # Archimedes: on the sphere, height and longitude are independent uniforms.
        coordinates = np.column_stack([x[:, 2], np.arctan2(x[:, 1], x[:, 0])])
        assert_independent(coordinates, stats.uniform(-1, 2), stats.uniform(-math.pi, 2 * math.pi))

    check(tr.sphere(N, rng=rng).draws)
    assert_joint(tr.sphere(N, dimension=5, rng=rng).draws, stats.uniform_direction(5))
    cube = rng.uniform(-1, 1, (N, 3))
    with pytest.raises(AssertionError):
        check(cube / np.linalg.norm(cube, axis=1, keepdims=True))


def test_elliptical_normal_and_t(rng):
    normal = tr.elliptical(N, centre=CENTRE, matrix=MATRIX, rng=rng)
    assert_joint(normal.draws, stats.multivariate_normal(CENTRE, MATRIX))
    t = tr.elliptical(N, centre=CENTRE, matrix=MATRIX, law="t", df=3, rng=rng)
    assert_joint(t.draws, stats.multivariate_t(CENTRE, MATRIX, df=3))
    transposed = CENTRE + normal.radius[:, None] * (normal.direction @ normal.root)
    with pytest.raises(AssertionError):
        assert_joint(transposed, stats.multivariate_normal(CENTRE, MATRIX))


@pytest.mark.parametrize("matrix", [MATRIX, [[25, 10, 0], [10, 16, -4], [0, -4, 9]]])
def test_uniform_in_an_ellipse_matches_rejection_from_a_box(matrix, rng):
    d = len(matrix)
    box = rng.uniform(-5, 5, (10 * N, d))
    inside = box[np.sum(box @ np.linalg.inv(matrix) * box, axis=1) <= 1]
    assert_joint(tr.elliptical(N, centre=np.zeros(d), matrix=matrix, law="uniform", rng=rng).draws, inside)


def test_a_weighted_sum_is_no_mixture(rng):
    with pytest.raises(AssertionError):
        assert_continuous(0.3 * rng.normal(-2, 1, N) + 0.7 * rng.normal(3, 2, N), mixture_cdf)


def test_fixed_counts_need_the_shuffle(rng):
    x = tr.normal_mixture(N, **NORMALS, fixed_counts=True, shuffle=False, rng=rng).draws
    assert_continuous(x, mixture_cdf, independent=False)
    with pytest.raises(AssertionError, match="consecutive"):
        assert_continuous(x, mixture_cdf)


@given(st.integers(1, 500), st.lists(st.integers(0, 50), min_size=1, max_size=6).filter(any))
def test_fixed_counts_are_the_nearest_that_add_up(n, weights):
    samplers = [lambda size, rng: np.zeros(size)] * len(weights)
    mixed = tr.mixture(n, weights=weights, samplers=samplers, fixed_counts=True, rng=np.random.default_rng(1))
    counts = np.bincount(mixed.component, minlength=len(weights))
    assert counts.sum() == n and np.abs(counts - n * np.array(weights) / sum(weights)).max() < 1


def test_the_smoothed_bootstrap_draws_from_the_kernel_estimate(rng):
    data = np.array([1.0, 1.5, 4.0, 9.0])
    kde = stats.gaussian_kde(data, bw_method=0.8 / data.std(ddof=1))
    x = tr.smoothed_bootstrap(5000, data=data, bandwidth=0.8, rng=rng).draws
    assert_continuous(x, np.vectorize(lambda x: kde.integrate_box_1d(-np.inf, x)))


def test_one_parameter_for_all_the_draws_is_no_compound(rng):
    with pytest.raises(AssertionError):
        assert_discrete(rng.poisson(5, N), stats.nbinom(2.5, 1 / 3))


def test_a_covariance_of_thirty_is_refused():
    with pytest.raises(SimulationError) as raised:
        tr.covariance_root([[25, 30], [30, 16]])
    assert raised.value.details == {"covariance": 30, "correlation": 1.5, "bound": 20}


@pytest.mark.parametrize(
    ("code", "call"),
    [
        ("box_muller_uniforms", lambda rng: tr.box_muller([0], [0.5])),
        ("draw_lengths", lambda rng: tr.box_muller([0.5], [0.5, 0.5])),
        ("draw_interval_empty", lambda rng: tr.uniform(5, low=2, high=1, rng=rng)),
        ("discrete_uniform_ends", lambda rng: tr.discrete_uniform(5, low=0.5, high=3, rng=rng)),
        ("draw_count_not_whole", lambda rng: tr.gamma(5, shape=2.5, rng=rng)),
        ("gamma_too_many_terms", lambda rng: tr.gamma(10**6, shape=10**6, rng=rng)),
        ("draw_not_finite", lambda rng: tr.skew_normal(5, theta=math.nan, rng=rng)),
        ("beta_hopeless", lambda rng: tr.beta_johnk(100, a=20, b=20, rng=rng)),
        ("beta_hopeless", lambda rng: tr.beta_johnk(1, a=2000, b=2000, rng=rng)),
        ("covariance_shape", lambda rng: tr.covariance_root([[1, 0.5], [0.2, 1]])),
        ("covariance_shape", lambda rng: tr.covariance_root([[-1]])),
        ("covariance_too_large", lambda rng: tr.covariance_root([[2, -2], [-2, 2]])),
        ("covariance_indefinite", lambda rng: tr.covariance_root(1.9 * np.eye(3) - 0.9)),
        ("elliptical_law", lambda rng: tr.elliptical(5, centre=CENTRE, matrix=MATRIX, law="cauchy", rng=rng)),
        ("draw_lengths", lambda rng: tr.elliptical(5, centre=[0], matrix=MATRIX, rng=rng)),
        ("draw_weights", lambda rng: tr.normal_mixture(5, **NORMALS | {"weights": [0, 0]}, rng=rng)),
        ("draw_parameter_not_positive", lambda rng: tr.normal_mixture(5, **NORMALS | {"variances": [1, -1]}, rng=rng)),
        ("smoothing_data", lambda rng: tr.smoothed_bootstrap(5, data=[], bandwidth=1, rng=rng)),
        ("compound_mean_too_large", lambda rng: tr.gamma_poisson(5, shape=1, rate=1e-30, rng=rng)),
        ("draw_not_finite", lambda rng: tr.student_t(1000, df=1e-4, rng=rng)),
    ],
)
def test_bad_input(code, call, rng):
    with pytest.raises(SimulationError) as raised:
        call(rng)
    assert raised.value.code == code and "{" not in str(raised.value)


def test_distributions_serve_as_the_components_of_a_mixture():
    sample = tr.mixture(2e3, weights=[1, 3], samplers=[stats.expon(), targets.named("normal")], rng=1)
    assert_continuous(sample.draws, lambda x: (stats.expon.cdf(x) + 3 * stats.norm.cdf(x)) / 4)
    assert len(repr(sample)) < 300
