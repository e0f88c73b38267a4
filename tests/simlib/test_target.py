"""The interface of a target, and the survey of densities in one variable."""

import math
import pickle
import re
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

from simlib import Formula, SimulationError, Target
from simlib.target import on_floats

pytestmark = pytest.mark.filterwarnings("error")
ROOT = Path(__file__).parents[2]
INF, NAN, ROOT_2PI = math.inf, math.nan, math.sqrt(2 * math.pi)

# The text, the same law in SciPy, and the integral of the text.
LAWS = [
    ("exp(-(x-1000)^2/2)", stats.norm(1000), ROOT_2PI),
    ("dnorm(x, 1e6, 0.01)", stats.norm(1e6, 0.01), 1),
    ("exp(-x^2/2e-20)", stats.norm(0, 1e-10), 1e-10 * ROOT_2PI),
    ("exp(-(x/1e15)^2/2)", stats.norm(0, 1e15), 1e15 * ROOT_2PI),
    ("(0<x<1)", stats.uniform(), 1),
    ("(1000<x<1001)", stats.uniform(1000), 1),
    ("(|7x - 1000| < 0.007)", stats.uniform(1000 / 7 - 0.001, 0.002), 0.002),
    ("x^2*(1-x)^3*(0<x<1)", stats.beta(3, 4), 1 / 60),
    ("x^100 (1-x)^300 (0<x<1)", stats.beta(101, 301), special.beta(101, 301)),
    ("x^(-0.5)*exp(-x)*(x>0)", stats.gamma(0.5), math.sqrt(math.pi)),
    ("1/sqrt(x(1-x))", stats.arcsine(), math.pi),
    ("dbeta(x, 0.3, 0.4)", stats.beta(0.3, 0.4), 1),
    ("sqrt(1-x^2)", stats.semicircular(), math.pi / 2),
    ("exp(-|x-3.3|)", stats.laplace(3.3), 2),
    ("max(0, 1-|x|)", stats.triang(0.5, -1, 2), 1),
    ("exp(-x-exp(-x))", stats.gumbel_r(), 1),
    ("exp(-x^2/2)(x>10)", stats.truncnorm(10, INF), ROOT_2PI * special.ndtr(-10)),
    ("dlnorm(x, 0, 3)", stats.lognorm(3), 1),
    ("1/(1+x^2)", stats.cauchy(), math.pi),
    ("dcauchy(x, 1e4, 0.01)", stats.cauchy(1e4, 0.01), 1),
    ("dt(x, 2)", stats.t(2), 1),
    ("dt(x, 2.1)", stats.t(2.1), 1),
    ("dt(x, 3)", stats.t(3), 1),
]


@pytest.mark.parametrize(("text", "law", "total"), LAWS, ids=[row[0] for row in LAWS])
def test_survey_agrees_with_scipy(text, law, total):
    target = Target.from_text(text)
    marginal, p = target.marginal(0), np.array([0.001, 0.1, 0.5, 0.77, 0.99])
    x = law.ppf(p)
    spread = x[3] - x[1]
    assert target.log_normaliser == pytest.approx(math.log(total), abs=1e-6)
    assert target.mean[0] == pytest.approx(law.mean(), abs=1e-6 * spread, nan_ok=True)
    assert target.variance[0] == pytest.approx(law.var(), rel=1e-6, abs=0, nan_ok=True)
    assert target.support[0] == pytest.approx(law.support())
    np.testing.assert_allclose(marginal.cdf(x), p, atol=1e-6)
    np.testing.assert_allclose(law.cdf(marginal.quantile(p)), p, atol=1e-6)
    np.testing.assert_allclose(marginal.pdf(x), law.pdf(x), rtol=1e-5)
    assert 0.005 < law.cdf(target.start[0]) < 0.995
    assert np.isfinite([target.log_density(target.start), *target.gradient(target.start)]).all()
    low, high = target.plot_range[0]
    assert law.cdf(high) - law.cdf(low) > 0.95
    assert high - low < 2.5 * (law.ppf(0.96) - law.ppf(0.04))
    assert stats.kstest(target.draw(2000, rng=np.random.default_rng(1))[:, 0], law.cdf).pvalue > 1e-4


@settings(max_examples=20)
@given(st.lists(st.tuples(st.floats(-1e5, 1e5), st.floats(-2, 2), st.integers(1, 9)), min_size=1, max_size=3))
def test_any_mixture_of_normals(parts):
    means, scales, weights = np.array([(round(m, 2), round(10**s, 3), w) for m, s, w in parts]).T
    target = Target.from_text(
        "+".join(f"{w}*dnorm(x, {m}, {s})" for m, s, w in zip(means, scales, weights, strict=True))
    )
    mean = np.average(means, weights=weights)
    variance = np.average(scales**2 + (means - mean) ** 2, weights=weights)
    assert target.log_normaliser == pytest.approx(math.log(weights.sum()), abs=1e-6)
    assert target.mean[0] == pytest.approx(mean, abs=1e-6 * math.sqrt(variance))
    assert target.variance[0] == pytest.approx(variance, rel=1e-6)


def test_far_modes_and_pieces_are_found():
    target = Target.from_text("dnorm(x) + dnorm(3x, 1000, 0.001)")
    np.testing.assert_allclose(target.modes, [[1000 / 3], [0]], atol=1e-6)
    assert target.plot_range[0][0] < -2 and target.plot_range[0][1] > 333.4
    pieces = Target.from_text("(0<x<1) + (100<x<100.25)")
    assert pieces.support == ((0, 100.25),)
    assert pieces.mean[0] == pytest.approx(0.8 * 0.5 + 0.2 * 100.125)
    assert (pieces.marginal().cdf(50), pieces.marginal().pdf(50)) == pytest.approx((0.8, 0))
    assert (pieces.log_densities(pieces.draw(500, rng=np.random.default_rng(1))) == 0).all()


@pytest.mark.parametrize(
    ("text", "exists", "lacks", "mean", "variance"),
    [
        ("1/(1+x^2)", 0.9, 1, NAN, NAN),
        ("x^(-2)(x>1)", 0.9, 1, INF, NAN),
        ("(x<0)/(1+x^2)", 0.9, 1, -INF, NAN),
        ("dt(x, 2)", 1, 2, 0, INF),
        ("dt(x, 3)", 2, 3, 0, 3),
        ("(sin(x)/x)^2", 0.5, 1, NAN, NAN),
        ("exp(-x^2) + 1e-12/(1+x^2)", 0.9, 1, NAN, NAN),
        ("dlnorm(x)", 500, INF, math.exp(0.5), math.e * (math.e - 1)),
    ],
)
def test_which_moments_exist(text, exists, lacks, mean, variance):
    target = Target.from_text(text)
    assert target.has_moment(exists) and not target.has_moment(lacks)
    assert (target.mean[0], target.variance[0]) == pytest.approx((mean, variance), nan_ok=True)


def test_a_value_that_cannot_be_vouched_for_is_withheld():
    slow = Target.from_text("(x > 2)/(x log(x)^2)")  # 1% of its mass lies past 1e30
    assert math.isnan(slow.log_normaliser) and math.isnan(slow.marginal().cdf(3))
    with pytest.raises(SimulationError, match="too rough"):
        slow.draw(5, rng=np.random.default_rng(1))
    fast = Target.from_text("(1 + sin(1e7 x)) exp(-x^2)")
    assert math.isnan(fast.variance[0]) and fast.has_moment(2)


@pytest.mark.parametrize(
    ("text", "code", "details"),
    [
        ("x*exp(-x)", "density_negative_below_zero", {"where": "x = -1", "variable": "x"}),
        ("1 - x^2", "density_negative", {}),
        ("-x^2/2", "density_negative", {}),
        ("((x-1000)^2 - 0.01) exp(-(x-1000)^2)", "density_negative", {}),
        ("exp(-x^2)/(x>1)", "density_infinite", {"where": "x = 0"}),
        ("0*x", "density_zero", {}),
        ("(x>1)(x<0)", "density_zero", {}),
        ("sqrt(-1-x^2)", "density_zero", {}),
        ("dpois(x, 3)", "density_zero", {}),
        ("1", "density_tail", {}),
        ("exp(-x)", "density_tail", {"side": "−∞"}),
        ("exp(exp(x))(x>0)", "density_tail", {"side": "+∞"}),
        ("1/(1+|x|)", "density_tail", {}),
        ("(x>2)/(x log(x))", "density_tail", {}),
        ("|sin(x)|", "density_tail", {}),
        ("(cos(x) > 0)", "density_tail", {}),
        ("exp(-x^2) + 1e-30", "density_tail", {}),
        ("(0<x<1)/x", "density_pole", {"at": 0}),
        ("(0<x<1)/|x-0.3|", "density_pole", {"at": 0.3}),
        ("exp(-x^2/2)/(x-10)^2", "density_pole", {"at": 10}),
        ("exp(1/x)(0<x<1)", "density_pole", {"at": 0}),
        ("exp(1/(1-x))(0<x<1)", "density_pole", {"at": 1}),
    ],
)
def test_what_is_not_a_density_is_refused(text, code, details):
    target = Target.from_text(text)
    for ask in (target.check, lambda: target.start):
        with pytest.raises(SimulationError) as caught:
            ask()
        assert caught.value.code == code
        assert details.items() <= caught.value.details.items()


def test_the_teeth_of_a_comb_are_all_counted():
    target = Target.from_text("(sin(x) > 0.999) dnorm(x, 0, 20)")
    assert target.log_normaliser == pytest.approx(math.log(math.acos(0.999) / math.pi), abs=1e-6)
    assert target.variance[0] == pytest.approx(400, rel=1e-6)


def test_rounding_below_zero_is_not_a_negative_density():
    assert Target.from_text("(x^2 - 0.2x + 0.01) dnorm(x)").log_normaliser == pytest.approx(math.log(1.01))


def test_points_and_fast_paths():
    target = Target.from_text("sqrt(x) exp(-x)")
    for point in (4, 4.0, [4], (4.0,), np.array([4.0])):
        assert target.log_density(point) == pytest.approx(math.log(2) - 4)
        np.testing.assert_allclose(target.gradient(point), [1 / 8 - 1])
    assert target.log_density(-1) == on_floats(target.log_density)(-1.0) == target.log_density(NAN) == -INF
    assert on_floats(target.gradient)(4.0) == pytest.approx((-7 / 8,))
    for points in ([-1, 1], [[-1], [1]]):
        np.testing.assert_allclose(target.log_densities(points), [-INF, -1])
    with pytest.raises(SimulationError, match="1 coordinates, not 2"):
        target.log_density([1, 2])


def test_other_callables_are_handed_arrays():
    assert on_floats(lambda x: -x @ x)(1.0, 2.0) == -5
    assert on_floats(lambda x: -x)(1.0, 2.0) == (-1, -2)
    one = on_floats(lambda x: -(x**2))(3.0)
    assert isinstance(one, float) and one == -9
    assert (len(one), one[0], list(one)) == (1, -9, [-9])


@pytest.mark.parametrize(
    "log_density",
    [
        lambda x: 2 * math.log(x[0]) - x[0],
        lambda x: 2 * math.log(x) - x,
        lambda x: 2 * np.log(x) - x,
        lambda x: np.sum(2 * np.log(x) - x),
        lambda x: np.log(x**2 * np.exp(-x)) if x > 0 else -INF,
    ],
)
def test_any_callable_serves(log_density):
    target = Target.from_log_density(log_density, 1)
    assert (target.mean[0], target.variance[0], target.log_normaliser) == pytest.approx((3, 3, math.log(2)))
    assert target.support == ((0, INF),) and target.has_moment(20)
    assert target.log_density(-1) == -INF
    assert target.gradient(0.5)[0] == pytest.approx(3)


def test_a_callable_may_bring_its_gradient_and_its_mistakes_show():
    assert Target.from_log_density(lambda x: 0.0, 2, gradient=lambda x: 7 * x).gradient([1, 2]).tolist() == [7, 14]
    with pytest.raises(SimulationError, match="one number"):
        Target.from_log_density(lambda x: -x, 2).log_density([1, 2])
    with pytest.raises(IndexError):
        Target.from_log_density(lambda x: x[5], 1).check()
    with pytest.raises(SimulationError, match="fall fast"):
        Target.from_log_density(lambda x: np.log(np.exp(x)), 1).check()


def test_more_variables_have_a_density_and_a_start_but_no_quadrature():
    target = Target.from_formula(Formula("exp(-a - b - c)(a>0)(b>0)(c>5)", ("a", "b", "c")))
    assert target.log_density([1, 2, 6]) == -9 and target.gradient([1, 2, 6]).tolist() == [-1, -1, -1]
    assert target.log_density(target.start) > -10 and np.isnan(target.mean).all()
    with pytest.raises(SimulationError, match="one or two"):
        target.marginal(0)


def test_the_survey_is_lazy_shared_small_and_repeatable():
    calls = []
    target = Target.from_log_density(lambda x: calls.append(1) or -(x**2), 1)
    assert not calls
    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(lambda _: target.marginal(), range(4)))) == 1
    typed = Target.from_text("(2 + sin(1/x))(0<x<1)")
    assert typed is Target.from_text("(2 + sin(1/x))(0<x<1)")
    assert len(pickle.dumps(typed.marginal())) < 1e6
    typed.start[0] = 99
    assert pickle.loads(pickle.dumps(typed)).start == typed.start != 99


def test_marginal_at_the_extremes():
    marginal = Target.from_text("exp(-x)(x>0)").marginal()
    np.testing.assert_equal(marginal.quantile([0, 1, 2, NAN]), [0, INF, NAN, NAN])
    np.testing.assert_equal(marginal.cdf([[-INF, 0], [INF, NAN]]), [[0, 0], [1, NAN]])
    assert marginal.pdf(-1) == 0 and isinstance(marginal.cdf(1), float)


def test_the_default_path_imports_no_slow_part_of_scipy():
    script = (
        "import sys, simlib; simlib.targets.named('two-hills').plot_range; simlib.Target.from_text('(0<x<1)').mean;"
        "print([name for name in ('stats', 'optimize', 'integrate', 'interpolate') if 'scipy.' + name in sys.modules])"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True).stdout == "[]\n"


@pytest.mark.parametrize("language", ["en", "es"])
def test_every_error_is_explained(language):
    sources = [*(ROOT / "simlib/target").glob("*.py"), ROOT / "simlib/targets.py"]
    codes = {code for path in sources for code in re.findall(r'Error\(\s*"(\w+)"', path.read_text("utf-8"))}
    codes |= set(re.findall(r'"(target_\w+)"', (ROOT / "simlib/callables.py").read_text("utf-8")))
    assert codes == set(tomllib.loads((ROOT / f"pages/shared/target.{language}.toml").read_text("utf-8"))["error"])
