"""The functions that can be typed, with R's names and conventions, each defined by the basic operations."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, reduce

from simlib.formula.logs import is_moderate, signed
from simlib.formula.tree import Node, as_node, both, make, power, scale, where

_LOG_ROOT_2PI = math.log(2 * math.pi) / 2


@dataclass(frozen=True)
class Function:
    """`build` takes a tree per argument. The last arguments may have `defaults`; those in `positive` must be so."""

    build: Callable[..., Node]
    usage: str = "x"
    defaults: tuple[float, ...] = ()
    positive: tuple[int, ...] = ()

    @cached_property
    def counts(self) -> range:
        """How many arguments it can take."""
        spec = inspect.getfullargspec(self.build)
        return range(len(spec.args) - len(self.defaults), 1000 if spec.varargs else len(spec.args) + 1)

    def __call__(self, *given: Node) -> Node:
        args = [*given, *map(as_node, self.defaults[len(given) - self.counts.start :])]
        for i in self.positive:
            args[i] = where(make(">", args[i], 0), args[i], math.nan)
        return self.build(*args)


def _basic(op: str) -> Function:
    return Function(lambda x: make(op, x))


def _exp(x: Node) -> Node:
    return make("exp", x)


def _log(x: Node) -> Node:
    return make("log", x) if is_moderate(x) else signed(x).log()


def _log1p(x: Node) -> Node:
    return make("log1p", x) if is_moderate(x) else signed(1 + x).log()


def _log_in_base(op: str, base: float) -> Function:
    return Function(lambda x: make(op, x) if is_moderate(x) else _log(x) / math.log(base))


def _dnorm(x: Node, mean: Node, sd: Node) -> Node:
    return _exp(-0.5 * power((x - mean) / sd, 2) - (_log(sd) + _LOG_ROOT_2PI))


def _dgamma(x: Node, shape: Node, rate: Node) -> Node:
    log = scale(shape - 1, _log(x)) - rate * x + (shape * _log(rate) - make("lgamma", shape))
    return where(both(make(">=", x, 0), make("<", x, math.inf)), _exp(log), 0)


def _dbeta(x: Node, a: Node, b: Node) -> Node:
    log = scale(a - 1, _log(x)) + scale(b - 1, _log1p(-x)) - make("betaln", a, b)
    return where(_between(0, x, 1), _exp(log), 0)


def _dt(x: Node, df: Node) -> Node:
    return _exp(-(df + 1) / 2 * _log1p(power(x, 2) / df) - (_log(df) / 2 + make("betaln", df / 2, 0.5)))


def _dlnorm(x: Node, mean: Node, sd: Node) -> Node:
    return where(make(">", x, 0), _dnorm(_log(x), mean, sd) / x, 0)


def _dpois(x: Node, mean: Node) -> Node:
    log = scale(x, _log(mean)) - mean - make("lgamma", x + 1)
    return where(both(make(">=", x, 0), _is_whole(x)), _exp(log), 0)


def _dbinom(x: Node, n: Node, p: Node) -> Node:
    log = signed(make("binom", n, x)).size + scale(x, _log(p)) + scale(n - x, _log1p(-p))
    return where(both(_between(0, x, n), _is_whole(x)), _exp(log), 0)


def _between(low: Node | float, x: Node, high: Node | float) -> Node:
    return both(make("<=", low, x), make("<=", x, high))


def _is_whole(x: Node) -> Node:
    return make("==", x - make("floor", x), 0)


def _extreme(op: str) -> Function:
    return Function(lambda a, b, *rest: reduce(lambda u, v: make(op, u, v), (a, b, *rest)), "x, y")


_BASIC = (
    *("exp", "expm1", "sqrt", "cbrt", "abs", "sign", "floor", "ceil", "sin", "cos", "tan", "asin", "acos", "atan"),
    *("sinh", "cosh", "tanh", "asinh", "acosh", "atanh", "erf", "erfc", "gamma", "lgamma"),
)
FUNCTIONS = {name: _basic(name) for name in _BASIC} | {
    "log": Function(lambda x, base: _log(x) / _log(base), "x", (math.e,), (1,)),
    "log1p": Function(_log1p),
    "log10": _log_in_base("log10", 10),
    "log2": _log_in_base("log2", 2),
    "pow": Function(power, "x, y"),
    "sec": Function(lambda x: 1 / make("cos", x)),
    "csc": Function(lambda x: 1 / make("sin", x)),
    "cot": Function(lambda x: 1 / make("tan", x)),
    "sech": Function(lambda x: 1 / make("cosh", x)),
    "max": _extreme("max"),
    "min": _extreme("min"),
    "ifelse": Function(lambda test, a, b: where(make("!=", test, 0), a, b), "x > 0, a, b"),
    "factorial": Function(lambda x: make("gamma", x + 1)),
    "beta": Function(lambda a, b: make("beta", a, b), "a, b"),
    "choose": Function(lambda n, k: make("binom", n, k), "n, k"),
    "dnorm": Function(_dnorm, "x, μ, σ", (0, 1), (2,)),
    "pnorm": Function(lambda x, mean, sd: make("ndtr", (x - mean) / sd), "x, μ, σ", (0, 1), (2,)),
    "qnorm": Function(lambda p, mean, sd: mean + sd * make("ndtri", p), "p, μ, σ", (0, 1), (2,)),
    "dlnorm": Function(_dlnorm, "x, μ, σ", (0, 1), (2,)),
    "dexp": Function(lambda x, rate: where(make(">=", x, 0), rate * _exp(-rate * x), 0), "x, λ", (1,), (1,)),
    "dgamma": Function(_dgamma, "x, α, λ", (1,), (1, 2)),
    "dchisq": Function(lambda x, df: _dgamma(x, df / 2, as_node(0.5)), "x, ν", (), (1,)),
    "dbeta": Function(_dbeta, "x, α, β", (), (1, 2)),
    "dt": Function(_dt, "x, ν", (), (1,)),
    "dcauchy": Function(lambda x, m, s: 1 / (math.pi * s * (1 + power((x - m) / s, 2))), "x, m, s", (0, 1), (2,)),
    "dlogis": Function(lambda x, m, s: 1 / (4 * s * power(make("cosh", (x - m) / s / 2), 2)), "x, m, s", (0, 1), (2,)),
    "plogis": Function(lambda x, m, s: 1 / (1 + _exp((m - x) / s)), "x, m, s", (0, 1), (2,)),
    "dunif": Function(lambda x, a, b: where(_between(a, x, b), 1 / (b - a), 0), "x, a, b", (0, 1)),
    "dpois": Function(_dpois, "x, λ"),
    "dbinom": Function(_dbinom, "x, n, p"),
}

ALIASES = {
    **{"ln": "log", "sen": "sin", "tg": "tan", "cotg": "cot", "ctg": "cot", "cosec": "csc", "senh": "sinh"},
    **{"arcsin": "asin", "arcsen": "asin", "asen": "asin", "arccos": "acos", "arctan": "atan", "arctg": "atan"},
    **{"tgh": "tanh", "arcsinh": "asinh", "arcsenh": "asinh", "arccosh": "acosh", "arctanh": "atanh"},
    **{"raiz": "sqrt", "raíz": "sqrt", "fabs": "abs", "sgn": "sign", "signo": "sign", "ceiling": "ceil"},
    **{"piso": "floor", "techo": "ceil", "gammaln": "lgamma", "comb": "choose", "power": "pow", "where": "ifelse"},
    **{"máx": "max", "mín": "min", "pmax": "max", "pmin": "min", "maximum": "max", "minimum": "min"},
}
CONSTANTS = {"pi": math.pi, "e": math.e, "inf": math.inf}
