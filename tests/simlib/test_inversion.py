import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special, stats

from simlib import SimulationError, inversion, targets
from simlib.callables import vectorised
from simlib.inversion import characteristic, draw, find_roots, fourier_density, grid, grid_points, odeh_evans
from tests.support.distribution import assert_continuous, assert_discrete, assert_joint

pytestmark = pytest.mark.filterwarnings("error")

N = 20_000
U = np.array([1e-9, 0.01, 0.3, 0.5, 0.77, 0.999999])
LAWS = {
    "exponential": ({"rate": 2.5}, stats.expon(scale=0.4)),
    "cauchy": ({"scale": 3}, stats.cauchy(scale=3)),
    "triangular": ({"a": 4}, stats.triang(0, scale=4)),
    "pareto": ({"shape": 2.5, "minimum": 3}, stats.pareto(2.5, scale=3)),
    "weibull": ({"shape": 0.7, "rate": 2}, stats.weibull_min(0.7, scale=0.5)),
    "laplace": ({"rate": 4}, stats.laplace(scale=0.25)),
}


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.mark.parametrize("name", LAWS)
def test_closed_forms_are_the_quantiles(name, rng):
    parameters, law = LAWS[name]
    quantile = getattr(inversion, name)
    assert quantile(U, **parameters) == pytest.approx(law.ppf(U), rel=1e-6)
    sample = draw(quantile, N, rng=rng, **parameters)
    assert_continuous(sample.draws, law)
    assert law.cdf(sample.draws) == pytest.approx(sample.u)


@pytest.mark.parametrize("name", [name for name in LAWS if name != "laplace"])
def test_simplified_forms_give_other_draws_of_the_same_law(name, rng):
    parameters, law = LAWS[name]
    sample = draw(getattr(inversion, name), N, simplified=True, rng=rng, **parameters)
    assert_continuous(sample.draws, law)
    assert law.cdf(sample.draws) == pytest.approx((sample.u + 0.5) % 1 if name == "cauchy" else 1 - sample.u)


def test_a_rate_taken_for_a_scale_fails(rng):
    with pytest.raises(AssertionError):
        assert_continuous(draw(inversion.exponential, N, rate=1.1, rng=rng).draws, stats.expon(scale=1.1))


def test_few_bits_cut_the_tail(rng):
    x = draw(inversion.exponential, N, bits=6, rng=rng).draws
    assert len(set(x)) == 64 and x.max() == pytest.approx(math.log(128))


def test_a_function_of_single_numbers_serves(rng):
    assert_continuous(draw(lambda u: math.sqrt(u), 2000, rng=rng).draws, stats.beta(2, 1))


@pytest.mark.parametrize("p", [0.001, 0.3, 0.95])
def test_geometric(p, rng):
    assert inversion.geometric(U, p=p).tolist() == stats.geom(p).ppf(U).tolist()
    x = draw(inversion.geometric, N, p=p, rng=rng).draws
    assert_discrete(x, stats.geom(p))
    with pytest.raises(AssertionError):
        assert_discrete(x - 1, stats.geom(p))


def test_a_sure_success_takes_one_trial():
    assert set(inversion.geometric(U, p=1)) == {1}


@pytest.mark.parametrize("mean", [0.05, 2, 50, 5000])
def test_poisson(mean, rng):
    assert inversion.poisson(U, mean=mean).tolist() == stats.poisson(mean).ppf(U).tolist()
    assert_discrete(draw(inversion.poisson, N, mean=mean, rng=rng).draws, stats.poisson(mean))


def test_table(rng):
    x = draw(inversion.table, N, values=[3, -1, 0.5, 9, 3], weights=[1, 2, 4, 0, 3], rng=rng).draws
    assert_discrete(x, {-1: 0.2, 0.5: 0.4, 3: 0.4})


@given(st.lists(st.integers(0, 9), min_size=1, max_size=8).filter(any), st.floats(1e-300, 1, exclude_max=True))
def test_table_is_the_generalised_inverse(weights, u):
    k = int(inversion.table(u, values=range(len(weights)), weights=weights))
    assert weights[k] > 0
    assert sum(weights[:k]) / sum(weights) - 1e-12 < u <= sum(weights[: k + 1]) / sum(weights) + 1e-12


def test_the_largest_error_of_odeh_evans():
    u = np.concatenate([np.geomspace(1e-20, 0.5, 20_000), np.linspace(0.5, 1 - 1e-12, 20_000)])
    assert np.abs(odeh_evans(u) - special.ndtri(u)).max() == pytest.approx(1.5e-8, rel=0.01)


def test_odeh_evans_draws_are_normal_and_the_product_form_is_not(rng):
    sample = draw(odeh_evans, N, rng=rng)
    assert_continuous(sample.draws, stats.norm())
    t = np.sqrt(-2 * np.log(np.minimum(sample.u, 1 - sample.u)))
    with pytest.raises(AssertionError):
        assert_continuous(np.sign(sample.draws) * t * (np.abs(sample.draws) - t), stats.norm())


@pytest.mark.parametrize("newton", [False, True])
@pytest.mark.parametrize(
    "law", [stats.norm(1e6, 0.01), stats.cauchy(), stats.beta(0.5, 0.5), stats.gamma(0.3), stats.uniform(-90, 1)]
)
def test_roots_are_the_quantiles_wherever_the_mass_is(law, newton):
    u = np.linspace(0.001, 0.999, 101)
    roots = find_roots(u, cdf=law.cdf, density=law.pdf if newton else None, tolerance=1e-7)
    assert np.abs(roots.draws - law.ppf(u)).max() <= (1e-6 if newton else 1e-7)
    assert roots.trials[np.arange(u.size), roots.steps].tolist() == roots.draws.tolist()


def test_costs_are_the_evaluations_made(rng):
    u, sizes = rng.random(2000), []

    def cdf(x):
        sizes.append(x.size)
        return special.ndtr(x)

    bisection = find_roots(u, cdf=vectorised(cdf), bracket=(-8, 8), tolerance=2**-20)
    assert set(bisection.evaluations) == {23} and sum(sizes) == 23 * u.size + 4
    newton = find_roots(u, cdf=special.ndtr, density=stats.norm.pdf, bracket=(-8, 8), tolerance=2**-20)
    assert newton.evaluations.mean() < 12
    assert_continuous(newton.draws, stats.norm())


def test_newton_crosses_a_valley_and_stops_at_the_limit_of_floats():
    def cdf(x):
        return (special.ndtr(x - 30) + special.ndtr(x + 30)) / 2

    def density(x):
        return (stats.norm.pdf(x - 30) + stats.norm.pdf(x + 30)) / 2

    assert cdf(find_roots(U, cdf=cdf, density=density, tolerance=1e-30).draws) == pytest.approx(U)


def test_the_exponential_grid_is_a_geometric(rng):
    sample = grid(lambda x: 5 * np.exp(-5 * x), [grid_points(0, 10, 0.01)], N, rng=rng)
    assert 1 / sample.mean[0] == pytest.approx(5.12711, abs=5e-6)
    geometric = stats.geom(-math.expm1(-0.05), loc=-1)
    assert sample.covariance[0, 0] == pytest.approx(geometric.var() / 100**2)
    assert_discrete((100 * sample.draws[:, 0]).round(), geometric)
    with pytest.raises(AssertionError):
        assert_continuous(sample.draws[:, 0], stats.expon(scale=0.2))


def test_poisson_and_gamma_grids(rng):
    assert_discrete(grid(stats.poisson(2).pmf, [range(30)], N, rng=rng).draws[:, 0], stats.poisson(2))
    gamma = stats.gamma(4, scale=0.5)
    assert_continuous(grid(gamma.pdf, [grid_points(0, 15, 1e-4)], N, rng=rng).draws[:, 0], gamma)


def test_a_normal_grid_in_two_dimensions(rng):
    law = stats.multivariate_normal([2, 4], [[25, 10], [10, 16]])
    axes = [grid_points(-30, 34, 0.2), grid_points(-22, 30, 0.2)]
    sample = grid(lambda x, y: law.pdf(np.stack([x, y], axis=-1)), axes, N, rng=rng)
    assert sample.mean == pytest.approx([2, 4]) and sample.covariance == pytest.approx(law.cov)
    assert_joint(sample.draws + rng.uniform(-0.1, 0.1, (N, 2)), law)


def test_a_grid_in_logs_survives_underflow(rng):
    sample = grid(lambda x: -5000 - (x - 1e4) ** 2 / 2, [grid_points(9990, 10_010, 0.1)], 10, log=True, rng=rng)
    assert (sample.mean[0], sample.covariance[0, 0]) == pytest.approx((1e4, 1))


def test_grid_points_keep_the_last_despite_rounding():
    assert grid_points(0, 0.3, 0.1).size == grid_points(0, 0.39, 0.1).size == 4


TRANSFORMS = {
    "laplace": (lambda w: 1 / (1 + 4 * w**2), stats.laplace(scale=2), 40),
    "stable 2": (lambda w: np.exp(-(np.abs(w) ** 2)), stats.norm(0, math.sqrt(2)), 10),
    "stable 1": (lambda w: np.exp(-np.abs(w)), stats.cauchy(), 5000),
    "shifted normal": (lambda w: np.exp(3j * w - w**2 / 2), stats.norm(3), 10),
    "gamma": (lambda w: (1 - 0.5j * w) ** -4, stats.gamma(4, scale=0.5), 20),
}


@pytest.mark.parametrize("name", TRANSFORMS)
def test_fourier_inversion(name, rng):
    phi, law, reach = TRANSFORMS[name]
    x, f = fourier_density(phi, reach=reach, points=2**17)
    assert np.abs(f - law.pdf(x)).max() < 2e-5
    assert_continuous(characteristic(phi, N, reach=reach, points=2**17, rng=rng).draws[:, 0], law.cdf)


def test_stepwise_and_interpolated_draws_follow_the_grid(rng):
    phi = TRANSFORMS["stable 2"][0]
    steps = characteristic(phi, N, reach=8, points=16, interpolate=False, rng=rng)
    assert_discrete(steps.draws[:, 0], dict(zip(steps.axes[0], steps.probabilities, strict=True)))
    lines = characteristic(phi, N, reach=8, points=16, rng=rng)
    law = stats.rv_histogram((lines.probabilities, np.arange(-8, 9)), density=False)
    assert law.cdf(lines.draws[:, 0]) == pytest.approx(lines.u)
    assert lines.covariance[0, 0] == pytest.approx(law.var())


def test_a_short_reach_fails_the_cauchy(rng):
    with pytest.raises(AssertionError):
        assert_continuous(
            characteristic(TRANSFORMS["stable 1"][0], N, reach=20, points=4096, rng=rng).draws[:, 0], stats.cauchy()
        )


@pytest.mark.parametrize(
    ("code", "call"),
    [
        ("draw_count_not_whole", lambda rng: draw(inversion.laplace, 0, rng=rng)),
        ("draw_parameter_not_positive", lambda rng: draw(inversion.exponential, 5, rate=0, rng=rng)),
        ("draw_parameter_not_positive", lambda rng: inversion.weibull(0.5, shape=math.nan)),
        ("draw_not_finite", lambda rng: draw(inversion.pareto, 100, shape=1e-4, rng=rng)),
        ("uniform_bits", lambda rng: draw(inversion.laplace, 5, bits=0, rng=rng)),
        ("uniform_out_of_range", lambda rng: odeh_evans([0.5, 1])),
        ("geometric_probability", lambda rng: inversion.geometric(0.5, p=0)),
        ("poisson_table_too_long", lambda rng: inversion.poisson(0.5, mean=1e12)),
        ("draw_weights", lambda rng: inversion.table(0.5, values=[1, 2], weights=[2, -1])),
        ("draw_lengths", lambda rng: inversion.table(0.5, values=[1, 2], weights=[1])),
        ("root_not_bracketed", lambda rng: find_roots(0.9, cdf=lambda x: special.ndtr(x) / 2)),
        ("root_cdf_undefined", lambda rng: find_roots(0.5, cdf=np.sqrt)),
        ("root_not_reached", lambda rng: find_roots(0.5, cdf=special.ndtr, bracket=(-1e300, 2e300))),
        ("draw_interval_empty", lambda rng: grid_points(1, 1, 0.1)),
        ("grid_size", lambda rng: grid_points(0, 1, 1e-320)),
        ("grid_size", lambda rng: grid(np.hypot, [range(3000)] * 2, 5, rng=rng)),
        ("grid_axes", lambda rng: grid(np.exp, [[0, 1, 5]], 5, rng=rng)),
        ("grid_all_zero", lambda rng: grid(stats.norm(500).pdf, [range(9)], 5, rng=rng)),
        ("grid_bad_height", lambda rng: grid(lambda x: x**-0.5, [range(9)], 5, rng=rng)),
        ("grid_bad_height", lambda rng: grid(np.sin, [range(9)], 5, rng=rng)),
        ("not_characteristic", lambda rng: characteristic(lambda w: 1 + w**2, 5, reach=5, points=64, rng=rng)),
    ],
)
def test_bad_input(code, call, rng):
    with pytest.raises(SimulationError) as raised:
        call(rng)
    assert raised.value.code == code and "{" not in str(raised.value)


def test_a_distribution_stands_for_its_functions():
    law, normal = stats.gamma(3), targets.named("normal")
    sample = draw(law, 1e2, rng=1)
    assert law.cdf(sample.draws) == pytest.approx(sample.u)
    assert draw(normal, 100, rng=1).draws == pytest.approx(special.ndtri(sample.u))
    assert find_roots(sample.u, cdf=law, density=law).draws == pytest.approx(sample.draws)
    axis = grid_points(-8, 8, 0.25)
    assert grid(normal, [axis], 5, rng=1).covariance[0, 0] == pytest.approx(1)
    assert grid(stats.poisson(2), [range(30)], 5, rng=1).mean[0] == pytest.approx(2)
    plane = stats.multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]])
    assert grid(plane, [axis, axis], 5, rng=1).covariance == pytest.approx(plane.cov)
    with pytest.raises(SimulationError):
        draw([0.1, 0.9], 5, rng=1)


def test_a_function_that_sums_is_not_taken_for_a_constant():
    axis = grid_points(-6, 6, 0.5)
    for axes in ([axis], [axis, axis]):
        sample = grid(lambda x: -np.sum(x**2) / 2, axes, 5, log=True, rng=1)
        assert sample.covariance == pytest.approx(np.eye(len(axes)), abs=1e-6)
    sample = draw(lambda u: np.sum(u**2), 50, rng=1)
    assert sample.draws == pytest.approx(sample.u**2)
    valley = grid(lambda point: -optimize.rosen(point), [axis, axis], 5, log=True, rng=1)
    assert axis[list(np.unravel_index(valley.probabilities.argmax(), (25, 25)))].tolist() == [1, 1]


def test_results_print_briefly():
    results = draw(odeh_evans, 900, rng=1), find_roots(U, cdf=special.ndtr), grid(np.exp, [range(90)], 900, rng=1)
    assert all(len(repr(result)) < 300 for result in results)
