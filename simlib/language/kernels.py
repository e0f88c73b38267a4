"""The operations on arrays that a program can run.

An array is (batch, length), with one row if it is the same throughout the batch. Everything is a float: TRUE is 1,
FALSE is 0, and nan spreads as R's NA does.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from simlib.formula.operations import OPERATIONS

Array = np.ndarray


def undefined_where(wrong: Array, values: Array) -> Array:
    return np.where(wrong, np.nan, values) if wrong.any() else values


def _comparison(test: Callable[[Array, Array], Array]) -> Callable[[Array, Array], Array]:
    return lambda a, b: undefined_where(np.isnan(a), undefined_where(np.isnan(b), test(a, b).astype(float)))


def _and(a: Array, b: Array) -> Array:
    both = a * b
    return np.where((a == 0) | (b == 0), 0.0, both) if np.isnan(both).any() else both


def _where(test: Array, yes: Array, no: Array) -> Array:
    return undefined_where(np.isnan(test), np.where(test, yes, no))


def _choose(n: Array, k: Array) -> Array:
    k = np.round(k)
    sign = np.where(n < 0, (-1.0) ** k, 1.0)
    value = np.where(k < 0, 0.0, sign * special.binom(np.where(n < 0, k - n - 1, n), k))
    return np.where(n == np.round(n), np.round(value), value)


def _gamma(x: Array) -> Array:
    return undefined_where(x == 0, special.gamma(x))


ELEMENTWISE: dict[str, Callable[..., Any]] = {
    **{name: operation.on_arrays for name, operation in OPERATIONS.items()},
    **{sign: _comparison(OPERATIONS[sign].on_arrays) for sign in ("<", "<=", ">", ">=", "==", "!=")},
    **{name: getattr(special, name) for name in ("expit", "log_expit", "logit", "stdtr")},
    **{name: getattr(special, name) for name in ("gammainc", "gammaincc", "betainc", "betaincc")},
    "and": _and,
    "where": _where,
    "choose": _choose,
    "gamma": _gamma,
    "lgamma": special.gammaln,
    "mod": np.mod,
    "floor_divide": np.floor_divide,
    "round": np.rint,
    "trunc": np.trunc,
}

# What a value of each operation costs, in additions.
COSTS = {
    **dict.fromkeys(("exp", "log", "log1p", "expm1", "sqrt", "where", "scale", "cumsum", "pick"), 4),
    **dict.fromkeys(("sin", "cos", "tan", "pow", "mod", "ndtr", "ndtri", "expit", "log_expit", "lgamma"), 15),
    **dict.fromkeys(("floor_divide", "log_ndtr", "gamma", "digamma", "draw", "sort", "order"), 20),
    **dict.fromkeys(("betaln", "beta", "choose", "rank", "duplicated", "compact", "sample"), 60),
    **dict.fromkeys(("gammainc", "gammaincc", "betainc", "betaincc", "stdtr"), 300),
    "quantile": 2000,
}


def total(x: Array) -> Array:
    return np.add.reduce(x, axis=1, keepdims=True)


def join(*parts: Array) -> Array:
    rows = max(len(part) for part in parts)
    return np.concatenate([part if len(part) == rows else part.repeat(rows, axis=0) for part in parts], axis=1)


def pick(x: Array, index: Array) -> Array:
    """Each row's entries at that row's indices, which count from 1. An index out of range gives nan."""
    inside = (index >= 1) & (index < x.shape[1] + 1)
    places = np.where(inside, index - 1, 0).astype(np.intp)
    return undefined_where(~inside, np.take_along_axis(x, places, axis=1))


def scatter(values: Array, index: Array, size: int) -> Array:
    """The reverse of `pick`: each row's values, added up at their indices."""
    values, index = np.broadcast_arrays(values, index)
    rows = len(values)
    places = np.where((index >= 1) & (index < size + 1), index - 1, 0).astype(np.intp)
    places += size * np.arange(rows)[:, None]
    return np.bincount(places.ravel(), values.ravel(), rows * size).reshape(rows, size)


def _of_whole_rows(function: Callable[[Array], Array]) -> Callable[[Array], Array]:
    """The function, undefined for a row that has an undefined entry."""
    return lambda x: undefined_where(np.isnan(x).any(axis=1, keepdims=True), function(x).astype(float, copy=False))


def _rank(x: Array) -> Array:
    from scipy.stats import rankdata  # slow to import, and seldom needed

    return rankdata(x, axis=1)


def _duplicated(x: Array) -> Array:
    order = np.argsort(x, axis=1, kind="stable")
    ordered = np.take_along_axis(x, order, axis=1)
    repeats = np.zeros(x.shape)
    np.put_along_axis(repeats, order[:, 1:], ordered[:, 1:] == ordered[:, :-1], axis=1)
    return repeats


def compact(x: Array, kept: Array) -> Array:
    """The kept entries first, in their order, and nan after them."""
    x, kept = np.broadcast_arrays(x, kept)
    order = np.argsort(kept == 0, axis=1, kind="stable")
    return np.take_along_axis(np.where(kept == 1, x, np.nan), order, axis=1)


REDUCTIONS: dict[str, Callable[[Array], Array]] = {
    "sum": total,
    "prod": lambda x: x.prod(axis=1, keepdims=True),
    "largest": lambda x: x.max(axis=1, keepdims=True),
    "smallest": lambda x: x.min(axis=1, keepdims=True),
    "which.max": _of_whole_rows(lambda x: x.argmax(axis=1, keepdims=True) + 1),
}
ALONG_ROWS: dict[str, Callable[[Array], Array]] = {
    "cumsum": lambda x: x.cumsum(axis=1),
    "cumprod": lambda x: x.cumprod(axis=1),
    "cummax": lambda x: np.maximum.accumulate(x, axis=1),
    "cummin": lambda x: np.minimum.accumulate(x, axis=1),
    "sort": _of_whole_rows(lambda x: np.sort(x, axis=1)),
    "order": _of_whole_rows(lambda x: np.argsort(x, axis=1, kind="stable") + 1),
    "rank": _of_whole_rows(_rank),
    "duplicated": _of_whole_rows(_duplicated),
}
