"""The only operations that a formula can run, each on arrays and on Python floats.

Where the version for floats raises an exception, the one for arrays gives the answer.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special


class Operation(NamedTuple):
    on_arrays: Callable[..., Any]
    on_floats: str  # an expression in the arguments a, b and c, each used once; t and u are spare names


def _log_sum_arrays(a: Any, b: Any, sign: Any) -> Any:
    """log|exp(a) + sign·exp(b)|."""
    high = np.maximum(a, b)
    gap = np.minimum(a, b) - high
    if np.ndim(sign) == 0 and sign > 0:
        return np.where(np.isinf(high), high, high + np.log1p(np.exp(gap)))
    rest = np.where((sign < 0) & (gap > -1), np.log(-np.expm1(gap)), np.log1p(sign * np.exp(gap)))
    return np.where(a == b, high + np.log1p(sign), high + rest)


def _log_sum(a: float, b: float, sign: float) -> float:
    if a == b:
        return a + math.log(2) if sign > 0 else a - math.inf
    high, gap = (a, b - a) if a > b else (b, a - b)
    return high + (math.log(-math.expm1(gap)) if sign < 0 and gap > -1 else math.log1p(sign * math.exp(gap)))


def _power(a: float, b: float) -> float:
    return math.nan if -math.inf < a < 0 and b % 1 > 0 else math.pow(a, b)


OPERATIONS = {
    "add": Operation(np.add, "a + b"),
    "sub": Operation(np.subtract, "a - b"),
    "mul": Operation(np.multiply, "a * b"),
    "div": Operation(np.divide, "a / b"),
    "neg": Operation(np.negative, "-a"),
    "square": Operation(np.square, "(t := a) * t"),
    "pow": Operation(np.power, "t ** b if (t := a) > 0.0 else power(t, b)"),
    "whole_pow": Operation(np.power, "a ** b"),
    # A product that is 0 when its first factor is, whatever the second.
    "scale": Operation(lambda a, b: np.where(a == 0, 0.0, np.multiply(a, b)), "t * b if (t := a) else 0.0"),
    "<": Operation(np.less, "a < b"),
    "<=": Operation(np.less_equal, "a <= b"),
    ">": Operation(np.greater, "a > b"),
    ">=": Operation(np.greater_equal, "a >= b"),
    "==": Operation(np.equal, "a == b"),
    "!=": Operation(np.not_equal, "a != b"),
    "and": Operation(np.logical_and, "a and b"),
    "or": Operation(np.logical_or, "a or b"),
    "where": Operation(np.where, "b if a else c"),
    "max": Operation(np.maximum, "t if (t := a) > (u := b) or t != t else u"),
    "min": Operation(np.minimum, "t if (t := a) < (u := b) or t != t else u"),
    "abs": Operation(np.abs, "fabs(a)"),
    "sign": Operation(np.sign, "1.0 if (t := a) > 0.0 else -1.0 if t < 0.0 else t - t"),
    "side": Operation(
        lambda a: np.where(np.signbit(a) & (a == a), -1.0, 1.0), "copysign(1.0, t) if (t := a) == t else 1.0"
    ),
    "floor": Operation(lambda a: np.floor(a) + 0.0, "floor(a) + 0.0"),
    "ceil": Operation(lambda a: np.ceil(a) + 0.0, "ceil(a) + 0.0"),
    "sqrt": Operation(np.sqrt, "sqrt(t) if (t := a) >= 0.0 else nan"),
    "log": Operation(np.log, "log(t) if (t := a) > 0.0 else -inf if t == 0.0 else nan"),
    "log_abs": Operation(lambda a: np.log(np.abs(a)), "log(fabs(t)) if (t := a) else -inf"),
    "log1p": Operation(np.log1p, "log1p(t) if (t := a) > -1.0 else -inf if t == -1.0 else nan"),
    "log_sum": Operation(_log_sum_arrays, "log_sum(a, b, c)"),
    "erf": Operation(special.erf, "erf(a)"),
    "erfc": Operation(special.erfc, "erfc(a)"),
    "gamma": Operation(special.gamma, "gamma(a)"),
    "lgamma": Operation(lambda a: np.where(np.isinf(a), np.inf, special.gammaln(a)), "lgamma(a)"),
    "gammasgn": Operation(special.gammasgn, "1.0 if (t := a) > 0.0 else float(gammasgn(t))"),
    "ndtr": Operation(special.ndtr, "0.5 * erfc(a * -0.7071067811865476)"),
}
_IN_MATH = (
    *("exp", "expm1", "cbrt", "log10", "log2", "sin", "cos", "tan", "asin", "acos", "atan"),
    *("sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
)
_IN_SCIPY = {
    "digamma": "a",
    "erfcx": "a",
    "log_ndtr": "a",
    "ndtri": "a",
    "beta": "a, b",
    "betaln": "a, b",
    "binom": "a, b",
}
OPERATIONS |= {name: Operation(getattr(np, name), f"{name}(a)") for name in _IN_MATH}
OPERATIONS |= {name: Operation(getattr(special, name), f"float({name}({args}))") for name, args in _IN_SCIPY.items()}

# Every name that the expressions for floats may use.
NAMESPACE: dict[str, Any] = {
    **{name: value for name, value in vars(math).items() if not name.startswith("_")},
    **{name: getattr(special, name) for name in (*_IN_SCIPY, "gammasgn")},
    "float": float,
    "power": _power,
    "log_sum": _log_sum,
}


def on_constants(op: str, values: list[float]) -> float:
    with np.errstate(all="ignore"):
        return float(OPERATIONS[op].on_arrays(*values))
