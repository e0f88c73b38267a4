import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy import exp, inf, log, pi, sin, sqrt

import simlib
from simlib import integration as mc

SOUND = [
    (lambda x: 1 / sqrt(x), 0, 1, 2),
    (lambda x: x**-0.99 * exp(-x), 0, inf, math.gamma(0.01)),
    (lambda x: (1 - x) ** -0.9, 0, 1, 10),
    (lambda x: 1 / sqrt(1 - x * x), -1, 1, pi),
    (lambda x: sqrt(np.tan(x)), 0, pi / 2, pi / sqrt(2)),
    (log, 0, 1, -1),
    (lambda x: log(x) / sqrt(x), 0, 1, -4),
    (lambda x: log(abs(x - 0.5)), 0, 1, -1 - log(2)),
    (lambda x: exp(-((x - 1000) ** 2)), -inf, inf, sqrt(pi)),
    (lambda x: exp(x) / (1 + exp(x)) ** 2, -inf, inf, 1),
    (lambda x: 1 / (1 + x * x), inf, -inf, -pi),
    (lambda x: x**-1.1, 1, inf, 10),
    (lambda x: sin(x) / x, -1, 1, 1.892166140734),
    (lambda x: (sin(x) / x) ** 2, 0, inf, pi / 2),
    (lambda x: x / (exp(x) - 1), 0, inf, pi**2 / 6),
    (lambda x: x > 0.3, 0, 1, 0.7),
    (lambda x: x * x, 1, 0, -1 / 3),
    (lambda x: exp(-x), 400, 500, exp(-400)),
    (exp, -inf, 0, 1),
    (sin, 0, 2 * pi, 0),
    (lambda x: 0 * x, 0, inf, 0),
    (lambda x: 3, 0, 2, 6),
]
UNSOUND = [
    (lambda x: 1 / x, 0, 1, "integral_diverges"),
    (lambda x: 1 / x, -1, 1, "integral_diverges"),
    (lambda x: 1 / x, 1, inf, "integral_diverges"),
    (lambda x: 1 / (x - 0.3) ** 2, 0, 1, "integral_diverges"),
    (np.tan, 0, 3, "integral_diverges"),
    (exp, 0, inf, "integral_diverges"),
    (sin, 0, inf, "integral_diverges"),
    (lambda x: exp(1 / x), 0, 1, "integral_diverges"),
    (lambda x: x / (1 + x * x), -inf, inf, "integral_diverges"),
    (lambda x: 1 / (x * log(x)), 2, inf, "integral_too_slow"),
    (lambda x: abs(x - 0.3) ** -0.5, 0, 1, "pole_inside_range"),
    (sqrt, -1, 1, "integrand_undefined"),
    (exp, 0, 1000, "integrand_overflows"),
    (exp, 1, 1, "range_has_no_length"),
    (exp, inf, inf, "range_has_no_length"),
    (exp, 0, np.nan, "range_has_no_length"),
]


def generator(seed=1):
    return np.random.default_rng(seed)


def sample(case, n, seed=1, **options):
    return mc.importance(case.h, case.log_f, case.draw, case.log_g, n, rng=generator(seed), **options)


@pytest.mark.parametrize(("h", "lower", "upper", "exact"), SOUND)
def test_any_convergent_integral_just_works(h, lower, upper, exact):
    g = mc.on_unit_interval(h, lower, upper)
    assert g.exact == pytest.approx(exact, rel=1e-6, abs=0)
    assert g.finite_variance
    assert mc.plain(g, 0, 1, 20_000, rng=generator()).against(exact).errors_off < 4.5


@pytest.mark.parametrize(("h", "lower", "upper", "code"), UNSOUND)
def test_the_others_are_explained(h, lower, upper, code):
    with pytest.raises(simlib.SimulationError) as caught:
        mc.on_unit_interval(h, lower, upper)
    assert caught.value.code == code


@given(st.floats(-2, 0.95), st.floats(-50, 50), st.floats(0.01, 100))
@example(0.0, -5.5078125, 0.04)  # two edges of the first mesh nearly coincide
def test_power_laws_at_any_end(p, end, width):
    g = mc.on_unit_interval(lambda x: (x - end) ** -p, end, end + width, tame=False)
    assert g.exact == pytest.approx(width ** (1 - p) / (1 - p), rel=1e-4)
    assert g.finite_variance == (p < 0.5) or 0.49 < p < 0.5


@pytest.mark.parametrize(
    ("h", "d", "exact", "variance", "bounded"),
    [
        (lambda x, y: x * y, 2, 1 / 4, 1 / 9 - 1 / 16, True),
        (lambda x, y: x**2 + y**2 < 1, 2, pi / 4, pi / 4 * (1 - pi / 4), True),
        (lambda *x: exp(sum(x)), 4, (math.e - 1) ** 4, ((math.e**2 - 1) / 2) ** 4 - (math.e - 1) ** 8, True),
        (lambda x, y: x < 0.3135, 2, 0.3135, 0.3135 * 0.6865, True),
        (lambda x, y: x**-0.5, 2, 2, np.nan, False),
        (lambda x, y: 1 / np.hypot(x, y), 2, 2 * math.asinh(1), np.nan, False),
        (lambda x, y: 1 / (x**2 + y**2), 2, np.nan, np.nan, False),
    ],
)
def test_cubature(h, d, exact, variance, bounded):
    found = mc.cubature(h, [0] * d, [1] * d)
    assert (found.exact, found.variance) == pytest.approx((exact, variance), rel=1e-4, nan_ok=True)
    assert found.bounded == bounded


@pytest.mark.parametrize(
    ("h", "d", "exact"),
    [
        (lambda x, y: x < y, 2, 1 / 2),
        (lambda *x: sum(x) < 1, 3, 1 / 6),
        (lambda *x: sum(t**2 for t in x) < 1, 4, pi**2 / 32),
        (lambda *x: sum((t - 0.3) ** 2 for t in x) < 0.01, 4, pi**2 / 2 * 1e-4),
    ],
)
def test_cubature_across_a_jump_is_within_its_stated_error(h, d, exact):
    found = mc.cubature(h, [0] * d, [1] * d)
    assert abs(found.exact - exact) < found.error < 1e-3


@pytest.mark.parametrize(("phi", "exact"), [(0.05, 0.139800), (0.1, 0.207623), (0.25, 0.363246)])
def test_close_pairs(phi, exact):
    assert mc.close_pairs(phi).exact == pytest.approx(exact, abs=5e-7)


CASES = {
    "gamma": lambda: mc.gamma_integral(0.7, shape=0.35, rate=0.8),
    "tail": lambda: mc.normal_tail(2, centre=1, spread=1.3),
    "pairs": lambda: mc.close_pairs(0.1),
    "far pairs": lambda: mc.close_pairs(1.2, spread=0.1),
    "typed": lambda: mc.typed_case(lambda x: x**2, simlib.Target.from_text("exp(-|x|)"), spread=2, df=3),
    "typed on a half-line": lambda: mc.typed_case(sqrt, simlib.Target.from_text("exp(-x^2)*(x>0)"), centre=0.5),
}


@pytest.mark.parametrize("normalise", [False, True])
@pytest.mark.parametrize("name", CASES)
def test_importance_has_the_mean_and_variance_of_the_theory(name, normalise):
    case, n = CASES[name](), 4000
    results = [sample(case, n, seed, normalise=normalise) for seed in range(60)]
    variance = (case.normalised_variance if normalise else case.variance) / n
    assert simlib.Estimate.of_mean([r.estimate for r in results], case.exact).errors_off < 4.5
    assert simlib.Estimate.of_mean([r.std_error**2 for r in results], variance).errors_off < 4.5
    assert simlib.Estimate.of_mean([(r.estimate - case.exact) ** 2 for r in results], variance).errors_off < 4.5


def test_where_the_variance_is_infinite():
    assert [math.isfinite(mc.gamma_integral(alpha).variance) for alpha in (0.3, 0.49, 0.5, 0.8)] == [1, 1, 0, 0]
    normal = simlib.Target.from_text("exp(-x^2/2)")
    for spread, finite in (0.6, False), (0.8, True):
        typed = mc.typed_case(lambda x: x > 1, normal, centre=1, spread=spread)
        closed = mc.normal_tail(1, centre=1, spread=spread)
        assert math.isfinite(closed.variance) == finite
        assert (typed.exact, typed.variance, typed.normalised_variance) == pytest.approx(
            (closed.exact, closed.variance, closed.normalised_variance), rel=1e-5
        )
    assert mc.typed_case(lambda x: abs(x) < 1e9, simlib.Target.from_text("1/(1+x^2)"), spread=3).variance == inf


def test_the_best_proposal_has_no_variance():
    case = mc.gamma_integral(0.75, shape=0.25)
    assert case.variance == 0
    assert sample(case, 100).terms == pytest.approx(math.gamma(0.25))


def test_self_normalising_needs_no_constants():
    case = mc.normal_tail(1, centre=0.5)
    shifted = mc.importance(
        case.h, lambda x: case.log_f(x) - 5000, case.draw, case.log_g, 40_000, normalise=True, rng=generator()
    )
    assert shifted.estimate == pytest.approx(sample(case, 40_000, normalise=True).estimate)
    assert shifted.effective_size / 40_000 == pytest.approx(exp(-0.25), 0.02)


def test_the_largest_term_is_found():
    result = sample(mc.gamma_integral(0.9), 3000)
    assert result.largest_at == result.terms.argmax() + 1
    assert result.largest_share == pytest.approx(result.terms.max() / result.terms.sum())


def test_a_proposal_that_misses_the_density_is_explained():
    case = mc.typed_case(sqrt, simlib.Target.from_text("(0<x<1)"), centre=-50)
    with pytest.raises(simlib.SimulationError, match="Every weight is zero"):
        sample(case, 100, normalise=True)


def test_the_pair_integrand_overflows_without_its_minus_sign():
    with pytest.raises(simlib.SimulationError, match="too large"):
        mc.plain(lambda r: exp(5 * exp(r / 0.05)), 0, 0.25, 1000, rng=generator())
