"""The survey of densities in two variables."""

import math

import numpy as np
import pytest
from scipy import stats

from simlib import SimulationError, Target

pytestmark = pytest.mark.filterwarnings("error")
PI, INF, NAN = math.pi, math.inf, math.nan

# The text, its integral, and its means and variances, in closed form.
CASES = [
    ("exp(-(x^2 - 2*0.9999*x*y + y^2)/(2(1 - 0.9999^2)))", 2 * PI * math.sqrt(1 - 0.9999**2), (0, 0), (1, 1)),
    ("exp(-(x-1000)^2/2 - (y+500)^2/0.02)", 0.2 * PI, (1000, -500), (1, 0.01)),
    ("exp(-(1-x)^2/20 - 5(y-x^2)^2)", 2 * PI, (1, 11), (10, 240.1)),
    ("exp(-x^2/18 - x/2 - y^2 exp(-x)/2)", 6 * PI, (0, 0), (9, math.exp(4.5))),
    ("dnorm(sqrt((x-50)^2 + (y-70)^2), 3, 0.03)", 6 * PI, (50, 70), (4.50135, 4.50135)),
    ("dnorm(x)dnorm(y) + dnorm(x,30,.01)dnorm(y,-7,.01)", 2, (15, -3.5), (225.50005, 12.75005)),
    ("exp(-|x| - |y-x|)", 4, (0, 0), (2, 4)),
    ("(x^2 + y^2 < 1)", PI, (0, 0), (0.25, 0.25)),
    ("(x^2 + x y + y^2 - 150x - 150y + 7499 < 0)", 2 * PI / math.sqrt(3), (50, 50), (1 / 3, 1 / 3)),
    ("(x>0)(y>0)(x+y<1)", 0.5, (1 / 3, 1 / 3), (1 / 18, 1 / 18)),
    ("(x>0)(y>0)(x+y<0.01)", 0.5e-4, (1 / 300, 1 / 300), (1e-4 / 18, 1e-4 / 18)),
    ("(x+y>100)(x>y)(3x-y<102)", 0.5, (50.5, 301 / 6), (1 / 24, 7 / 72)),
    ("(|x+y-100| + |x-y| < 1) + (0<x<1)(0<y<1)", 2, (25.25, 25.25), (24.75**2 + 1 / 12,) * 2),
    ("(|x-y| < 0.001) dnorm(x)", 0.002, (0, 0), (1, 1 + 1e-6 / 3)),
    ("exp(-x-y)/sqrt(x)/sqrt(y)", PI, (0.5, 0.5), (0.5, 0.5)),
    ("(1 + x^2 + y^2)^(-1.5)", 2 * PI, (NAN, NAN), (NAN, NAN)),
    ("(1 + x^2 + y^2)^(-2)", PI, (0, 0), (INF, INF)),
    ("(1 + x^2 + y^2)^(-2.5)", 2 * PI / 3, (0, 0), (1, 1)),
    ("dnorm(x) dcauchy(y - x)", 1, (0, NAN), (1, NAN)),
]


@pytest.mark.parametrize(("text", "total", "mean", "variance"), CASES, ids=[case[0] for case in CASES])
def test_survey_agrees_with_closed_forms(text, total, mean, variance):
    target = Target.from_text(text)
    assert target.log_normaliser == pytest.approx(math.log(total), abs=2e-6)
    np.testing.assert_allclose(target.mean, mean, rtol=2e-6, atol=1e-9)
    np.testing.assert_allclose(target.variance, variance, rtol=2e-6)
    assert math.isfinite(target.log_density(target.start))
    for axis, (low, high) in enumerate(target.plot_range):
        assert target.marginal(axis).cdf(high) - target.marginal(axis).cdf(low) > 0.95


def test_the_two_hills_typed():
    target = Target.from_text("exp(-(x^2 y^2 + x^2 + y^2 - 8x - 8y)/2)")
    np.testing.assert_allclose([target.mean, target.variance], [[1.859966] * 2, [2.775138] * 2], atol=1e-6)
    np.testing.assert_allclose(np.sort(target.modes, axis=0), [[2 - 3**0.5] * 2, [2 + 3**0.5] * 2], atol=1e-5)


def test_stripes_are_right_or_withheld():
    variance = Target.from_text("(sin(y) > 0.9) dnorm(x) dnorm(y, 0, 10)").variance[1]
    assert math.isnan(variance) or variance == pytest.approx(100, rel=1e-4)


def test_marginals_and_support():
    target, t = Target.from_text("exp(-y)(0<x<y)"), np.linspace(0.05, 8, 30)
    assert target.support == ((0, INF), (0, INF))
    for axis, law in enumerate([stats.expon(), stats.gamma(2)]):
        np.testing.assert_allclose(target.marginal(axis).pdf(t), law.pdf(t), atol=1e-6)
        np.testing.assert_allclose(target.marginal(axis).cdf(t), law.cdf(t), atol=1e-6)
    assert Target.from_text("(x^2 + y^2 < 1)").support == ((-1, 1), (-1, 1))


@pytest.mark.parametrize("n", [500, 8000])
@pytest.mark.parametrize(
    ("text", "statistic", "law"),
    [
        ("(x^2 + y^2 < 1)", lambda x, y: x**2 + y**2, stats.uniform()),
        ("exp(-(1-x)^2/20 - 5(y-x^2)^2)", lambda x, y: y - x**2, stats.norm(0, 0.1**0.5)),
        ("exp(-x^2/18 - x/2 - y^2 exp(-x)/2)", lambda x, y: y * np.exp(-x / 2), stats.norm()),
        ("dnorm(sqrt((x-50)^2 + (y-70)^2), 3, 0.03)", lambda x, y: np.hypot(x - 50, y - 70), stats.norm(3.0003, 0.03)),
    ],
)
def test_draws_have_the_joint_law(text, statistic, law, n):
    x, y = Target.from_text(text).draw(n, rng=np.random.default_rng(1)).T
    assert stats.kstest(statistic(x, y), law.cdf).pvalue > 1e-4
    assert abs(np.corrcoef(x[1:], x[:-1])[0, 1]) < 4.5 / math.sqrt(n)
    if n > 500:  # the right marginals without their dependence fail
        assert stats.kstest(statistic(x, y[::-1]), law.cdf).pvalue < 1e-4


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("x y exp(-x^2-y^2)", "density_negative"),
        ("y exp(-x^2-y^2)", "density_negative_below_zero"),
        ("(x^2 + y^2 < 0)", "density_zero"),
        ("exp(-(x-y)^2)", "density_tail"),
        ("exp(-x^2) + 0y", "density_tail"),
        ("1/(1 + x^2 + y^2)", "density_tail"),
        ("(x^2 + y^2 < 1)/(x^2 + y^2)", "density_pole"),
        ("exp(-x^2-y^2)/|x-y|", "density_pole"),
    ],
)
def test_what_is_not_a_density_is_refused(text, code):
    with pytest.raises(SimulationError) as caught:
        Target.from_text(text).check()
    assert caught.value.code == code


def test_callables_in_two_variables():
    normal = Target.from_log_density(lambda p: -((p[0] - 5) ** 2) / 2 - (p[1] - p[0]) ** 2 / 2, 2)
    np.testing.assert_allclose([normal.mean, normal.variance, normal.modes[0]], [[5, 5], [1, 2], [5, 5]], rtol=1e-6)
    triangle = Target.from_log_density(lambda p: np.log((p[0] > 0) * (p[1] > 0) * (p[0] + p[1] < 1) * 1.0), 2)
    np.testing.assert_allclose([triangle.mean, triangle.variance], [[1 / 3] * 2, [1 / 18] * 2], rtol=1e-4)
