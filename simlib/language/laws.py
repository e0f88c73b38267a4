"""The laws, with R's parameters.

`log_density` and `tail` build terms, so they can be differentiated. `draw` and `scipy` take arrays, or else pieces of
source code, which is how the Code view says what the evaluator does.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from simlib.language.graph import Operand, Term, apply, log

_LOG_ROOT_2PI = math.log(2 * math.pi) / 2


class SciPy(NamedTuple):
    """A law of `scipy.stats`, with its arguments."""

    name: str
    args: tuple[Any, ...]
    keywords: dict[str, Any]


def _scipy(name: str, *args: Any, **keywords: Any) -> SciPy:
    return SciPy(name, args, keywords)


@dataclass(frozen=True)
class Law:
    """`parameters` gives the range of each. `tail(x, upper, …)` is P(X > x) or P(X ≤ x), for x in the support."""

    symbol: str
    parameters: dict[str, str]
    log_density: Callable[..., Term]
    tail: Callable[..., Term]
    draw: Callable[..., Any]
    scipy: Callable[..., SciPy]
    support: Callable[..., tuple[Operand, Operand]] = lambda *parameters: (-math.inf, math.inf)
    defaults: dict[str, float] = field(default_factory=dict)
    whole: bool = False
    open: bool = False  # whether the support leaves out its lower end


def _positive(*parameters: Term) -> tuple[float, float]:
    return 0, math.inf


def _exp(x: Term) -> Term:
    return apply("exp", x)


def _lgamma(x: Term) -> Term:
    return apply("lgamma", x)


def _log_rest(p: Term) -> Term:
    """ln(1 − p)."""
    return apply(f"log_{p.op}", -p.args[0]) if p.op in ("expit", "ndtr") else apply("log1p", -p)


def _times(a: Term, logarithm: Term) -> Term:
    """a times a logarithm, taking 0·ln 0 as 0."""
    is_safe = logarithm.op not in ("log", "log1p") or (a.fixed and a.value.all())
    return a * logarithm if is_safe else apply("scale", a, logarithm)


def _signed(z: Term, upper: bool) -> Term:
    return -z if upper else z


def _hazard_tail(hazard: Term, upper: bool) -> Term:
    return _exp(-hazard) if upper else -apply("expm1", -hazard)


def _gamma_tail(x: Term, upper: bool, shape: Term, rate: Operand) -> Term:
    return apply("gammaincc" if upper else "gammainc", shape, x * rate)


def _beta_tail(x: Term, upper: bool, a: Term, b: Term) -> Term:
    return apply("betaincc" if upper else "betainc", a, b, x)


def _laplace_tail(z: Term) -> Term:
    half = _exp(-apply("abs", z)) / 2
    return apply("where", apply("<", z, 0), half, 1 - half)


def _cauchy_tail(z: Term) -> Term:
    return apply("where", apply("<", z, -1), apply("atan", -1 / z) / math.pi, 0.5 + apply("atan", z) / math.pi)


def _normal(x: Term, mean: Term, sd: Term) -> Term:
    return -0.5 * ((x - mean) / sd) ** 2 - (log(sd) + _LOG_ROOT_2PI)


def _gamma(x: Term, shape: Term, rate: Term) -> Term:
    return _times(shape - 1, log(x)) - rate * x + (shape * log(rate) - _lgamma(shape))


def _student(z: Term, df: Term) -> Term:
    return -(df + 1) / 2 * apply("log1p", z**2 / df) - (log(df) / 2 + apply("betaln", df / 2, 0.5))


def _fisher(x: Term, m: Term, n: Term) -> Term:
    constant = m / 2 * log(m / n) - apply("betaln", m / 2, n / 2)
    return _times(m / 2 - 1, log(x)) - (m + n) / 2 * apply("log1p", m / n * x) + constant


def _binomial(x: Term, n: Term, p: Term) -> Term:
    ways = _lgamma(n + 1) - _lgamma(x + 1) - _lgamma(n - x + 1)
    return _times(x, log(p)) + _times(n - x, _log_rest(p)) + ways


def _negative_binomial(x: Term, size: Term, p: Term) -> Term:
    ways = -apply("betaln", size, x + 1) - log(size + x)
    return size * log(p) + _times(x, _log_rest(p)) + ways


_PLACED = {"location": "finite", "scale": "positive"}
_STANDARD = {"location": 0.0, "scale": 1.0}

IN_R = {
    "norm": Law(
        r"\mathrm{N}",
        {"mean": "finite", "sd": "positive"},
        _normal,
        lambda x, upper, mean, sd: apply("ndtr", _signed((x - mean) / sd, upper)),
        lambda rng, n, mean, sd: rng.normal(mean, sd, n),
        lambda mean, sd: _scipy("norm", mean, sd),
        defaults={"mean": 0, "sd": 1},
    ),
    "lnorm": Law(
        r"\mathrm{LogN}",
        {"meanlog": "finite", "sdlog": "positive"},
        lambda x, mean, sd: _normal(log(x), mean, sd) - log(x),
        lambda x, upper, mean, sd: apply("ndtr", _signed((log(x) - mean) / sd, upper)),
        lambda rng, n, mean, sd: rng.lognormal(mean, sd, n),
        lambda mean, sd: _scipy("lognorm", sd, scale=math.e**mean),
        _positive,
        {"meanlog": 0, "sdlog": 1},
        open=True,
    ),
    "exp": Law(
        r"\mathrm{Exp}",
        {"rate": "positive"},
        lambda x, rate: log(rate) - rate * x,
        lambda x, upper, rate: _hazard_tail(rate * x, upper),
        lambda rng, n, rate: rng.exponential(1 / rate, n),
        lambda rate: _scipy("expon", scale=1 / rate),
        _positive,
        {"rate": 1},
    ),
    "gamma": Law(
        r"\mathrm{Gamma}",
        {"shape": "positive", "rate": "positive"},
        _gamma,
        _gamma_tail,
        lambda rng, n, shape, rate: rng.gamma(shape, 1 / rate, n),
        lambda shape, rate: _scipy("gamma", shape, scale=1 / rate),
        _positive,
        {"rate": 1},
    ),
    "beta": Law(
        r"\mathrm{Beta}",
        {"shape1": "positive", "shape2": "positive"},
        lambda x, a, b: _times(a - 1, log(x)) + _times(b - 1, _log_rest(x)) - apply("betaln", a, b),
        _beta_tail,
        lambda rng, n, a, b: rng.beta(a, b, n),
        lambda a, b: _scipy("beta", a, b),
        lambda a, b: (0, 1),
    ),
    "t": Law(
        "t",
        {"df": "positive"},
        _student,
        lambda x, upper, df: apply("stdtr", df, _signed(x, upper)),
        lambda rng, n, df: rng.standard_t(df, n),
        lambda df: _scipy("t", df),
    ),
    "chisq": Law(
        r"\chi^2",
        {"df": "positive"},
        lambda x, df: _gamma(x, df / 2, x.graph.constant(0.5)),
        lambda x, upper, df: _gamma_tail(x, upper, df / 2, 0.5),
        lambda rng, n, df: rng.chisquare(df, n),
        lambda df: _scipy("chi2", df),
        _positive,
    ),
    "f": Law(
        "F",
        {"df1": "positive", "df2": "positive"},
        _fisher,
        lambda x, upper, m, n: _beta_tail(n / (n + m * x), not upper, n / 2, m / 2),
        lambda rng, n, df1, df2: rng.f(df1, df2, n),
        lambda df1, df2: _scipy("f", df1, df2),
        _positive,
    ),
    "cauchy": Law(
        r"\mathrm{Cauchy}",
        _PLACED,
        lambda x, m, s: -apply("log1p", ((x - m) / s) ** 2) - (log(s) + math.log(math.pi)),
        lambda x, upper, m, s: _cauchy_tail(_signed((x - m) / s, upper)),
        lambda rng, n, m, s: m + s * rng.standard_cauchy(n),
        lambda m, s: _scipy("cauchy", m, s),
        defaults=_STANDARD,
    ),
    "logis": Law(
        r"\mathrm{Logis}",
        _PLACED,
        lambda x, m, s: apply("log_expit", (x - m) / s) + apply("log_expit", (m - x) / s) - log(s),
        lambda x, upper, m, s: apply("expit", _signed((x - m) / s, upper)),
        lambda rng, n, m, s: rng.logistic(m, s, n),
        lambda m, s: _scipy("logistic", m, s),
        defaults=_STANDARD,
    ),
    "unif": Law(
        r"\mathrm{U}",
        {"min": "finite", "max": "finite"},
        lambda x, a, b: -log(b - a),
        lambda x, upper, a, b: (b - x if upper else x - a) / (b - a),
        lambda rng, n, a, b: rng.uniform(a, b, n),
        lambda a, b: _scipy("uniform", a, b - a),
        lambda a, b: (a, b),
        {"min": 0, "max": 1},
    ),
    "weibull": Law(
        r"\mathrm{Weibull}",
        {"shape": "positive", "scale": "positive"},
        lambda x, k, s: _times(k - 1, log(x)) - (x / s) ** k + (log(k) - k * log(s)),
        lambda x, upper, k, s: _hazard_tail((x / s) ** k, upper),
        lambda rng, n, k, s: s * rng.weibull(k, n),
        lambda k, s: _scipy("weibull_min", k, scale=s),
        _positive,
        {"scale": 1},
    ),
    "pois": Law(
        r"\mathrm{Poisson}",
        {"lambda": "mean"},
        lambda x, mean: _times(x, log(mean)) - mean - _lgamma(x + 1),
        lambda x, upper, mean: _gamma_tail(mean, not upper, x + 1, 1),
        lambda rng, n, mean: rng.poisson(mean, n),
        lambda mean: _scipy("poisson", mean),
        _positive,
        whole=True,
    ),
    "binom": Law(
        r"\mathrm{Bin}",
        {"size": "count", "prob": "probability"},
        _binomial,
        lambda x, upper, n, p: _beta_tail(p, not upper, x + 1, n - x),
        lambda rng, n, size, p: rng.binomial(size, p, n),
        lambda size, p: _scipy("binom", size, p),
        lambda size, p: (0, size),
        whole=True,
    ),
    "geom": Law(
        r"\mathrm{Geom}",
        {"prob": "chance"},
        lambda x, p: log(p) + _times(x, _log_rest(p)),
        lambda x, upper, p: _hazard_tail(-(x + 1) * _log_rest(p), upper),
        lambda rng, n, p: rng.geometric(p, n) - 1,
        lambda p: _scipy("geom", p, loc=-1),
        _positive,
        whole=True,
    ),
    "nbinom": Law(
        r"\mathrm{NB}",
        {"size": "positive", "prob": "chance"},
        _negative_binomial,
        lambda x, upper, size, p: _beta_tail(p, upper, size, x + 1),
        lambda rng, n, size, p: rng.negative_binomial(size, p, n),
        lambda size, p: _scipy("nbinom", size, p),
        _positive,
        whole=True,
    ),
}

ONLY_IN_MODELS = {
    "invgamma": Law(
        r"\mathrm{InvGamma}",
        {"shape": "positive", "scale": "positive"},
        lambda x, a, s: -(a + 1) * log(x) - s / x + (a * log(s) - _lgamma(a)),
        lambda x, upper, a, s: _gamma_tail(1 / x, not upper, a, s),
        lambda rng, n, a, s: s / rng.gamma(a, 1, n),
        lambda a, s: _scipy("invgamma", a, scale=s),
        _positive,
        open=True,
    ),
    "laplace": Law(
        r"\mathrm{Laplace}",
        _PLACED,
        lambda x, m, s: -apply("abs", x - m) / s - (log(s) + math.log(2)),
        lambda x, upper, m, s: _laplace_tail(_signed((x - m) / s, upper)),
        lambda rng, n, m, s: rng.laplace(m, s, n),
        lambda m, s: _scipy("laplace", m, s),
        defaults=_STANDARD,
    ),
    "bern": Law(
        r"\mathrm{Bernoulli}",
        {"p": "probability"},
        lambda x, p: _times(x, log(p)) + _times(1 - x, _log_rest(p)),
        lambda x, upper, p: p if upper else 1 - p,
        lambda rng, n, p: rng.binomial(1, p, n),
        lambda p: _scipy("bernoulli", p),
        lambda p: (0, 1),
        whole=True,
    ),
    "student": Law(
        "t",
        {"df": "positive", **_PLACED},
        lambda x, df, m, s: _student((x - m) / s, df) - log(s),
        lambda x, upper, df, m, s: apply("stdtr", df, _signed((x - m) / s, upper)),
        lambda rng, n, df, m, s: m + s * rng.standard_t(df, n),
        lambda df, m, s: _scipy("t", df, m, s),
        defaults=_STANDARD,
    ),
    "dunif": Law(
        r"\mathrm{U}_{\mathbb{Z}}",
        {"low": "whole", "high": "whole"},
        lambda x, a, b: -log(b - a + 1),
        lambda x, upper, a, b: (b - x if upper else x - a + 1) / (b - a + 1),
        lambda rng, n, a, b: rng.integers(a, b + 1, n),
        lambda a, b: _scipy("randint", a, b + 1),
        lambda a, b: (a, b),
        whole=True,
    ),
}
LAWS = IN_R | ONLY_IN_MODELS

# A parameter that R lets you give in place of the last one, and how it gives that one.
ALTERNATIVES: dict[str, tuple[str, Callable[..., Any]]] = {
    "gamma": ("scale", lambda shape, scale: 1 / scale),
    "nbinom": ("mu", lambda size, mu: size / (size + mu)),
}
