"""The built-in targets, against the survey of their own formulas, SciPy and finite differences."""

import math
import pickle
import tomllib
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, stats

from simlib import SimulationError, Target, targets

pytestmark = pytest.mark.filterwarnings("error")
ALL = {name: targets.named(name) for name in targets.NAMES} | {
    "negative correlation": targets.correlated_normal(-0.5),
    "scaled": targets.normal(2, [0.1, 30]),
}
MANY = {"five": targets.normal(5), "three scaled": targets.normal(3, [1, 2, 0.3])}


@pytest.mark.parametrize("name", ALL)
def test_closed_forms_agree_with_quadrature_of_the_formula(name):
    known = ALL[name]
    found, p = Target.from_formula(known.formula), np.array([0.002, 0.1, 0.45, 0.8, 0.999])
    assert known.formula.latex and known.support == found.support
    assert known.log_normaliser == pytest.approx(found.log_normaliser, abs=1e-6)
    np.testing.assert_allclose(known.mean, found.mean, atol=1e-6)
    np.testing.assert_allclose(known.variance, found.variance, rtol=1e-6)
    assert known.log_density(known.modes[0]) == pytest.approx(found.log_density(found.modes[0]), abs=1e-8)
    for axis in range(known.dimension):
        a, b = known.marginal(axis), found.marginal(axis)
        x = a.quantile(p)
        np.testing.assert_allclose([a.cdf(x), b.cdf(x)], [p, p], atol=1e-6)
        np.testing.assert_allclose(a.pdf(x), b.pdf(x), rtol=1e-4)
        assert a.tail_index == b.tail_index


@pytest.mark.parametrize("name", ALL | MANY)
def test_gradients_match_finite_differences(name):
    target = (ALL | MANY)[name]
    h = 1e-6 * np.eye(target.dimension)
    for point in [target.start, *target.draw(10, rng=np.random.default_rng(1))]:
        slope = (target.log_densities(point + h) - target.log_densities(point - h)) / 2e-6
        np.testing.assert_allclose(target.gradient(point), slope, rtol=1e-5, atol=1e-6)
        assert target.log_density(point) == pytest.approx(target.log_densities([point])[0])
    np.testing.assert_allclose([target.gradient(mode) for mode in target.modes], 0, atol=1e-9)
    assert np.isfinite(target.gradient(np.zeros(target.dimension))).all()


@pytest.mark.parametrize("name", ALL | MANY)
def test_draws(name):
    target, n = (ALL | MANY)[name], 4000
    draws = target.draw(n, rng=np.random.default_rng(1))
    for axis in range(target.dimension):
        assert stats.kstest(draws[:, axis], target.marginal(axis).cdf).pvalue > 1e-4
        assert stats.kstest(1.5 * draws[:, axis], target.marginal(axis).cdf).pvalue < 1e-4
    # Integration by parts gives E[X·∇ln f(X)] = −d, which tests the dependence too.
    scores = np.array([point @ target.gradient(point) for point in draws])
    assert abs(scores.mean() + target.dimension) < 4.5 * scores.std() / math.sqrt(n)
    assert target.draw(0, rng=np.random.default_rng(1)).shape == (0, target.dimension)


@pytest.mark.parametrize(
    ("name", "law"),
    [("normal", stats.norm()), ("heavy-tails", stats.t(3)), ("light-tails", stats.gennorm(4, scale=math.sqrt(2)))],
)
def test_against_scipy(name, law):
    target, x = targets.named(name), np.linspace(-3, 3, 13)
    np.testing.assert_allclose(target.log_densities(x) - target.log_normaliser, law.logpdf(x))
    np.testing.assert_allclose(target.marginal().cdf(x), law.cdf(x))
    assert target.variance[0] == pytest.approx(law.var())


@pytest.mark.parametrize(("name", "axis"), [("two-hills", 0), ("banana", 1), ("ring", 0), ("funnel", 1)])
def test_marginals_against_scipy_quadrature(name, axis):
    target = targets.named(name)
    for t in (0.3, 2.5):
        area = integrate.quad(lambda s, t=t: target.formula(*np.roll([t, s], axis)), -20, 20, points=[-3, 0, 3])[0]
        assert target.marginal(axis).pdf(t) == pytest.approx(area / math.exp(target.log_normaliser), rel=1e-6)


def test_the_two_hills():
    hills = targets.named("two-hills")
    assert (hills.mean[0], hills.variance[0]) == pytest.approx((1.859966, 2.775138), abs=1e-6)


def test_separated_modes_are_unequal_and_far_apart():
    target = targets.named("separated-modes")
    assert target.marginal().cdf(0) == pytest.approx(0.3)
    assert target.log_density(0) < target.log_density(target.modes[1]) - 15


def test_many_dimensions_and_pickling():
    target = targets.normal(200)
    assert target.log_density(np.ones(200)) == pytest.approx(-100)
    assert target.log_normaliser == pytest.approx(100 * math.log(2 * math.pi))
    assert pickle.loads(pickle.dumps(target)).dimension == len(target.plot_range) == 200
    assert pickle.loads(pickle.dumps(targets.named("ring"))) is targets.named("ring")


@pytest.mark.parametrize(
    "call",
    [
        lambda: targets.named("pear"),
        lambda: targets.normal(0),
        lambda: targets.normal(2, [1]),
        lambda: targets.normal(2, [1, 0]),
        lambda: targets.correlated_normal(1),
        lambda: targets.correlated_normal(math.nan),
        lambda: targets.normal(2).marginal(2),
        lambda: targets.normal(2).draw(-1, rng=np.random.default_rng(1)),
    ],
)
def test_bad_input(call):
    with pytest.raises(SimulationError):
        call()


@pytest.mark.parametrize("language", ["en", "es"])
def test_every_target_has_a_display_name(language):
    text = tomllib.loads((Path(__file__).parents[2] / f"pages/shared/target.{language}.toml").read_text("utf-8"))
    assert list(text["option"]["target"]) == [*targets.NAMES, "typed"]
