"""Values, logarithms and gradients of formulas, against closed forms, SciPy and finite differences."""

import math
import pickle
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import special, stats

from benchmarks.fuzz_formula import PIECES, faults, random_formula
from simlib import Formula
from simlib.formula import derivatives
from simlib.formula.functions import FUNCTIONS

pytestmark = pytest.mark.filterwarnings("error")
inf, nan = math.inf, math.nan


def check(f, method, point, expected):
    """The array path and the path for floats both give `expected`."""
    on_floats = getattr(f, f"scalar_{method}" if method else "scalar")(float(point))
    on_arrays = getattr(f, method or "__call__")(np.array([point, point]))
    assert_allclose(np.concatenate([np.ravel(on_floats), np.ravel(on_arrays)]), expected, rtol=1e-11)


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("dnorm(x, 1, 2)", stats.norm(1, 2)),
        ("dexp(x, 3)", stats.expon(scale=1 / 3)),
        ("dgamma(x, 2.5, 3)", stats.gamma(2.5, scale=1 / 3)),
        ("dgamma(x, 1)", stats.expon()),
        ("dchisq(x, 5)", stats.chi2(5)),
        ("dbeta(x, 2, 0.5)", stats.beta(2, 0.5)),
        ("dbeta(x, 1, 1)", stats.uniform()),
        ("dt(x, 3)", stats.t(3)),
        ("dcauchy(x, 1, 2)", stats.cauchy(1, 2)),
        ("dlogis(x, 1, 2)", stats.logistic(1, 2)),
        ("dunif(x, -1, 3)", stats.uniform(-1, 4)),
        ("dlnorm(x, 1, 2)", stats.lognorm(2, scale=math.e)),
        ("dpois(x, 2.5)", stats.poisson(2.5)),
        ("dbinom(x, 3, 0.2)", stats.binom(3, 0.2)),
    ],
)
def test_densities_match_scipy(text, law):
    for x in (-3000, -1, 0, 0.3, 1, 2, 3, 7.5, 3000):
        log = law.logpmf(x) if hasattr(law.dist, "pmf") else law.logpdf(x)
        check(Formula(text), "log", x, log)
        check(Formula(text), "", x, math.exp(log))


@pytest.mark.parametrize(
    ("text", "peer"),
    [
        ("pnorm(x, 1, 2)", stats.norm(1, 2).cdf),
        ("qnorm(x, 1, 2)", stats.norm(1, 2).ppf),
        ("plogis(x, 1, 2)", stats.logistic(1, 2).cdf),
        ("gamma(x)", special.gamma),
        ("x!", lambda x: special.gamma(x + 1)),
        ("beta(x, 2)", lambda x: 1 / (x * (x + 1))),
        ("choose(x, 2)", lambda x: x * (x - 1) / 2),
        ("sec(x) + 2csc(x) + 3cot(x)", lambda x: (1 + 2 / math.tan(x)) / math.cos(x) + 3 / math.tan(x)),
        ("ifelse(x > 0, log(x, 2), floor(x))", lambda x: math.log2(x) if x > 0 else math.floor(x)),
    ],
)
def test_functions_match_their_peers(text, peer):
    for x in (-2.5, -0.4, 0.3, 6):
        check(Formula(text), "", x, peer(x))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_agrees_with_its_log_and_gradients(name):
    count = FUNCTIONS[name].counts[:3][-1]
    for arguments in (["x", "y", "x y"], ["x + 1", "x/3", "y + 1"], ["2", "3 + x", "y"]):
        assert faults(f"{name}({', '.join(arguments[:count])})") == []


@pytest.mark.parametrize(
    ("text", "x", "log", "slope"),
    [
        ("exp(-x^2/2)", 50, -1250, -50),
        ("e^(-x^2/2) + e^(-(x-1)^2/2)", -1000, -500_000, 1000),
        ("exp(-x) - exp(-x-1)", 2000, -2000 + math.log(1 - 1 / math.e), -1),
        ("1 - exp(-x)", 1e-20, math.log(1e-20), 1e20),
        ("(-x)(-exp(-x))", 1000, math.log(1000) - 1000, -0.999),
        ("(x exp(x))^2", -1000, 2 * math.log(1000) - 2000, 1.998),
        ("x^200 (1-x)^3000", 0.5, 3200 * math.log(0.5), -5600),
        ("exp(-1000) exp(x)/gamma(300)", 1, -999 - math.lgamma(300), 1),
        ("exp(x - 2log(1 + exp(x)))", 1000, -1000, -1),
        ("1/cosh(x)", 1000, math.log(2) - 1000, -1),
        ("max(exp(-x), exp(-2x), -1)", 1000, -1000, -1),
        ("1 - pnorm(x)", 50, stats.norm.logsf(50), -math.exp(stats.norm.logpdf(50) - stats.norm.logsf(50))),
        ("(1 + x) exp(-1000) + x exp(-1000)", 0, -1000, 2),
        ("x^2 exp(x) + exp(x)", 0, 0, 1),
        ("sqrt(x)^(x > 0)", -1, 0, 0),
        ("(x > -1)^(1/x)", 0, 0, 0),
        ("2^x", 0, 0, math.log(2)),
        ("1/(1 + x^4)", 1e200, -800 * math.log(10), -4e-200),
        ("x^2 + x^4", 1e-200, -400 * math.log(10), 2e200),
        ("x exp(-x^2)", -50, nan, nan),
        ("exp(-2x) - exp(-x)", 1000, nan, nan),
        ("sqrt(x)^2", -1, nan, nan),
        ("x^3", -1, nan, nan),
    ],
)
def test_log_and_its_gradient_do_not_underflow(text, x, log, slope):
    check(Formula(text), "log", x, log)
    check(Formula(text), "log_gradient", x, slope)


@pytest.mark.parametrize(
    "text",
    [
        *("sqrt(x)*(x>0)", "(x>0) log(x) x/(x+1)", "-2(x>0)/(x+1)", "(1-(x<0)) sqrt(x)", "((x<-2)+(x>0)) log(x)"),
        *("dexp(x) log(x)", "(x(x>0))^2 log(x)", "(x(x>0) + (x>1)) sqrt(x)", "(x>0) x^-0.5 + (x>2)/(x+1)"),
        *("sqrt(max(x, 0))", "(1<0) log(x)"),
    ],
)
def test_an_indicator_that_is_zero_wins(text):
    for method, expected in (("", 0), ("log", -inf), ("gradient", 0), ("log_gradient", 0)):
        check(Formula(text), method, -1, expected)


@pytest.mark.parametrize(
    ("text", "x", "value"),
    [
        *(
            ("1/x", 0, inf),
            ("x/x", 0, nan),
            ("log(x)", 0, -inf),
            ("x^0.3", -1, nan),
            ("x^x", 0, 1),
            ("x^x", -3, -1 / 27),
        ),
        *(("exp(x)", 1000, inf), ("9^9^9^9", 0, inf), ("x!", 1e6, inf), ("asin(x)", 2, nan), ("floor(x)", inf, inf)),
        ("x^200 exp(-x)", 1000, math.exp(200 * math.log(1000) - 1000)),
        ("exp(x)/(1 + exp(x))", 1000, 1),
        ("x^4/(1 + x^4)", 1e100, 1),
    ],
)
def test_edges_give_numbers_and_never_raise(text, x, value):
    check(Formula(text), "", x, value)


def test_gradient_survives_overflow_on_the_way():
    check(Formula("x^200 exp(-x)"), "gradient", 1000, -0.8 * math.exp(200 * math.log(1000) - 1000))
    check(Formula("exp(-1/x^2)"), "gradient", 0, 0)


@pytest.mark.parametrize("text", ["3", "x", "(y > 0)", "x + y", "exp(x + y) (x y + 1)"])
def test_results_are_new_arrays_of_the_broadcast_shape(text):
    f = Formula(text, ("x", "y"))
    for x, y in ((np.ones((2, 1)), np.arange(3)), (np.ones((2, 3)), np.ones((2, 3))), (np.ones((2, 0)), 1)):
        results = [f(x, y), f.log(x, y), *f.gradient(x, y), *f.log_gradient(x, y)]
        assert {(r.shape, r.dtype.name) for r in results} == {(np.broadcast(x, y).shape, "float64")}
        assert len({id(array) for array in (x, y, *results)}) == 8
        assert (x == 1).all()
    assert type(f(1, np.float64(2))) is float
    with pytest.raises(TypeError, match="one argument per variable"):
        f(1)


@pytest.mark.parametrize(
    "text",
    [
        *("x" * 500, "-" * 499 + "x", "x/" * 249 + "y", "e^x-" * 124 + "y", "x^" * 30 + "y", "(x>0)" * 100),
        *("(" * 30 + "x" + ")" * 30, "log(1+e^x-" * 29 + "y" + ")" * 29, "dt(x," * 30 + "y" + ")" * 30),
    ],
    ids=lambda text: text[:10],
)
def test_the_largest_formulas_stay_small(text):
    f = Formula(text, ("x", "y"))
    assert f.latex
    assert_allclose(f.scalar_log_gradient(1.01, 0.5), np.ravel(f.log_gradient([1.01], [0.5])), rtol=1e-6, atol=1e-9)
    assert len(f._log_gradient.steps) < 30 * len(text)


def test_a_used_formula_can_be_pickled():
    f = Formula("x + 1")
    assert f.scalar(1.0) == 2
    assert pickle.loads(pickle.dumps(f)) == f


@settings(max_examples=300)
@given(st.text(max_size=20) | st.lists(st.sampled_from(PIECES), max_size=10).map("".join))
def test_any_text_gives_a_formula_or_a_formula_error(text):
    assert faults(text) == []


@settings(max_examples=200)
@given(st.integers(0, 2**32), st.integers(1, 3))
def test_paths_logs_and_gradients_agree_on_random_formulas(seed, depth):
    assert faults(random_formula(random.Random(seed), depth)) == []


def test_a_wrong_derivative_is_caught(monkeypatch):
    monkeypatch.setitem(derivatives._SLOPES, "tan", lambda x, y: 1 + y)
    assert {fault.split()[0] for fault in faults("tan(x)")} == {"gradient", "log_gradient"}
