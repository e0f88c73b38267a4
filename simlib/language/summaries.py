"""The functions that reduce a vector, or a selection from one, to a number. Their arguments are R's."""

import math
from dataclasses import replace

from simlib.language.graph import Term, along, apply, join, pick, reduced, take
from simlib.language.messages import Refusal
from simlib.language.values import Value, combined, flag


def _over_all(op: str, filler: float, parts: tuple[Value, ...]) -> Term:
    return reduced(op, join([reduced(op, part.filled(filler)) for part in parts]))


def _sum(*values: Value) -> Value:
    return Value(_over_all("sum", 0, values))


def _prod(*values: Value) -> Value:
    return Value(_over_all("prod", 1, values))


def _max(*values: Value) -> Value:
    return Value(_over_all("largest", -math.inf, values))


def _min(*values: Value) -> Value:
    return Value(_over_all("smallest", math.inf, values))


def _any(*values: Value) -> Value:
    return Value(_over_all("largest", 0, tuple(value.truth() for value in values)), "logical")


def _all(*values: Value) -> Value:
    return Value(_over_all("smallest", 1, tuple(value.truth() for value in values)), "logical")


def _mean(x: Value, trim: Value | None = None) -> Value:
    share = 0.0 if trim is None else trim.setting("trim")
    if share <= 0:
        return Value(_sum(x).term / x.count())
    if share >= 0.5:
        return _median(x)
    cut = math.floor(x.vector().size * share)
    return _mean(Value(take(along("sort", x.term), range(cut, x.size - cut))))


def _centred(x: Value) -> Value:
    if x.kept is None:  # so that equal values have no spread at all, whatever the rounding of their mean
        x = Value(x.numbers() - take(x.term, [0]))
    return replace(x, term=x.term - _mean(x).term, groups=None)


def _cov(x: Value, y: Value) -> Value:
    if x.size != y.size:
        raise Refusal("recycling", one=x.size, other=y.size)
    a = _centred(x)
    b = a if y is x else _centred(y)
    return Value(_sum(combined(a.term * b.term, a, b)).term / apply("max", x.count() - 1, 0))


def _var(x: Value) -> Value:
    return _cov(x, x)


def _sd(x: Value) -> Value:
    return Value(apply("sqrt", _var(x).term))


def _cor(x: Value, y: Value) -> Value:
    r = _cov(x, y).term / (_sd(x).term * _sd(y).term)
    return Value(apply("max", apply("min", r, 1), -1))


def _quantiles(x: Value, probs: Term) -> Term:
    """R's default, type 7, which interpolates between order statistics."""
    ordered = along("sort", x.filled(math.inf))
    place = 1 + (x.count() - 1) * probs
    low = pick(ordered, apply("floor", place))
    high = pick(ordered, apply("ceil", place))
    share = place - apply("floor", place)
    between = apply("where", apply("==", low, high), low, (1 - share) * low + share * high)
    return apply("where", apply(">", x.count(), 0) & apply(">=", probs, 0) & apply("<=", probs, 1), between, math.nan)


def _quantile(x: Value, probs: Value) -> Value:
    p = probs.vector()
    if p.fixed and (wrong := p.value[(p.value < 0) | (p.value > 1)]).size:
        raise Refusal("parameter_probability", parameter="probs", value=float(wrong[0]))
    return Value(_quantiles(x, p))


def _median(x: Value) -> Value:
    return Value(_quantiles(x, x.term.graph.constant(0.5)))


def _iqr(x: Value) -> Value:
    constant = x.term.graph.constant
    return Value(_quantiles(x, constant(0.75)) - _quantiles(x, constant(0.25)))


def _mad(x: Value) -> Value:
    distances = replace(x, term=apply("abs", x.numbers() - _median(x).term))
    return Value(1.4826 * _median(distances).term)


def _which_max(x: Value) -> Value:
    place = reduced("which.max", x.filled(-math.inf))
    if x.kept is None:
        return Value(place)
    return Value(apply("where", pick(x.kept, place), pick(along("cumsum", x.kept), place), math.nan))


def _which_min(x: Value) -> Value:
    return _which_max(replace(x, term=-x.numbers()))


def _sort(x: Value, decreasing: Value | None = None) -> Value:
    sign = -1 if flag(decreasing, "decreasing") else 1
    ordered = sign * along("sort", replace(x, term=sign * x.numbers()).filled(math.inf))
    if x.kept is None:
        return Value(ordered, x.kind)
    return Value(ordered, x.kind, apply("<=", x.term.graph.constant(range(1, x.size + 1)), x.count()))


SUMMARIES = {
    **{"sum": _sum, "prod": _prod, "max": _max, "min": _min, "any": _any, "all": _all},
    **{"mean": _mean, "var": _var, "sd": _sd, "cov": _cov, "cor": _cor},
    **{"median": _median, "quantile": _quantile, "IQR": _iqr, "mad": _mad, "sort": _sort},
    **{"which.max": _which_max, "which.min": _which_min},
    "length": lambda x: Value(x.count()),
    "range": lambda x: Value(join([_min(x).term, _max(x).term])),
}
