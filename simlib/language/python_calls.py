"""How each function of the language is said in NumPy and SciPy."""

from collections.abc import Callable, Mapping
from functools import reduce
from typing import TYPE_CHECKING, Any

from simlib.language.code import Code, as_code, infix, np
from simlib.language.functions import FORMS, SAME_NAME
from simlib.language.laws import ALTERNATIVES, LAWS
from simlib.language.parser import Expression
from simlib.language.python_densities import LOG_DENSITIES

if TYPE_CHECKING:
    from simlib.language.python import Writer

special, stats, rng = Code("special"), Code("stats"), Code("rng")
Given = Mapping[str, Expression]

_OF_NUMBERS: dict[str, Callable[..., Code]] = {
    **{name: getattr(np, name) for name in SAME_NAME},
    **{"gamma": special.gamma, "lgamma": special.gammaln, "beta": special.beta, "lbeta": special.betaln},
    **{"ceiling": np.ceil, "as.integer": np.trunc, "as.numeric": lambda x: x},
    **{"median": np.median, "quantile": np.quantile, "IQR": stats.iqr},
    "log": lambda x, base=None: np.log(x) / np.log(base) if base else np.log(x),
    "factorial": lambda x: special.gamma(x + 1),
    "choose": lambda n, k: special.binom(n, k),
    "pmax": lambda *values: reduce(np.maximum, values),
    "pmin": lambda *values: reduce(np.minimum, values),
    "var": lambda x: np.var(x, ddof=1),
    "sd": lambda x: np.std(x, ddof=1),
    "cov": lambda x, y: np.cov(x, y)["0, 1"],
    "cor": lambda x, y: np.corrcoef(x, y)["0, 1"],
    "mad": lambda x: as_code(1.4826) * np.median(np.abs(x - np.median(x))),
    "range": lambda x: np.array([np.min(x), np.max(x)]),
}
_OF_AN_ARRAY: dict[str, Callable[[Code], Code]] = {
    **{"cumsum": np.cumsum, "cummax": np.maximum.accumulate, "cummin": np.minimum.accumulate, "rank": stats.rankdata},
    "cumprod": lambda x: np.cumprod(x, dtype=Code("float")),
    "rev": lambda x: x["::-1"],
    "order": lambda x: np.argsort(x, kind="stable") + 1,
    "which": lambda x: np.flatnonzero(x) + 1,
    "unique": lambda x: x[np.sort(np.unique(x, return_index=True)[1])],
    "duplicated": lambda x: np.isin(np.arange(np.size(x)), np.unique(x, return_index=True)[1], invert=True),
}
_OF_ANYTHING: dict[str, Callable[..., Code]] = {
    "length": np.size,
    "which.max": lambda x: np.argmax(x) + 1,
    "which.min": lambda x: np.argmin(x) + 1,
}
# These take a microsecond, where `scipy.stats` takes some fifty.
_OF_A_NORMAL: dict[str, Callable[[Code, Code, Code], Code]] = {
    "cdf": lambda x, mean, sd: special.ndtr((x - mean) / sd),
    "sf": lambda x, mean, sd: special.ndtr(-(x - mean) / sd),
    "logcdf": lambda x, mean, sd: special.log_ndtr((x - mean) / sd),
    "logsf": lambda x, mean, sd: special.log_ndtr(-(x - mean) / sd),
    "ppf": lambda p, mean, sd: mean + sd * special.ndtri(p),
}
# The code for these has an argument in two places.
_SAID_TWICE = {"mad", "range", "unique", "duplicated", "dunif", "punif", "qunif"}


def call(writer: "Writer", expression: Expression) -> Code:
    name = expression.word
    function = writer.reader.program.functions[name]
    given = function.match(expression)
    args = [given[key] for key in function.parameters or given if key in given]
    if name in _SAID_TWICE or given.keys() & {"lag", "mu"} or (name == "sample" and "prob" in given):
        for arg in args:
            writer.draw_first(arg)
    if function.law:
        return _of_law(writer, expression, function.law, given)
    if name in _OF_NUMBERS:
        return _OF_NUMBERS[name](*map(writer.number, args))
    if name in _OF_AN_ARRAY:
        return writer.shaped(expression, _OF_AN_ARRAY[name](writer.array(args[0])))
    if name in _OF_ANYTHING:
        return _OF_ANYTHING[name](*map(writer.code, args))
    if name in ("sum", "prod", "max", "min", "any", "all"):
        values = writer.code(args[0]) if len(args) == 1 else np.hstack([*map(writer.code, args)])
        return _reduction(name, values, [writer.reader.values[arg] for arg in args])
    if name in _ARRAYS:
        return writer.shaped(expression, _ARRAYS[name](writer, expression, given))
    if name == "ifelse":
        chosen = np.where(*map(writer.code, args))
        return chosen["()"] if writer.reader.values[expression].is_single else chosen
    if name == "round":
        return np.round(writer.number(args[0]), *map(writer.whole, args[1:]))
    if name == "mean":
        share = _setting(writer, given, "trim")
        if share >= 0.5:
            return np.median(writer.number(args[0]))
        return (
            stats.trim_mean(writer.array(args[0]), writer.code(args[1])) if share > 0 else np.mean(writer.code(args[0]))
        )
    return _c(writer, args)


def _setting(writer: "Writer", given: Given, name: str, default: float = 0) -> float:
    return writer.reader.values[given[name]].term.value.item() if name in given else default


def _reduction(name: str, values: Code, parts: list[Any]) -> Code:
    if name == "prod":
        return np.prod(values, dtype=Code("float"))
    if name in ("max", "min"):
        may_be_empty = all(part.kept for part in parts)
        if may_be_empty or all(part.kind == "logical" for part in parts):
            values = infix(Code("1.0"), "*", values)
        if may_be_empty:
            return getattr(np, name)(values, initial=-np.inf if name == "max" else np.inf)
    return getattr(np, name)(values)


def _c(writer: "Writer", args: list[Expression]) -> Code:
    parts = [writer.reader.values[arg] for arg in args]
    codes = [writer.code(arg) for arg in args]
    if len(args) == 1:
        return codes[0]
    if not all(part.is_single for part in parts):
        return np.hstack(codes)
    return np.array(codes, dtype=Code("float") if parts[0].kind == "number" else None)


def _sort(writer: "Writer", expression: Expression, given: Given) -> Code:
    ordered = np.sort(writer.array(given["x"]))
    return ordered["::-1"] if _setting(writer, given, "decreasing") else ordered


def _diff(writer: "Writer", expression: Expression, given: Given) -> Code:
    x = writer.number(given["x"])
    if "lag" not in given:
        return np.diff(x)
    lag = writer.whole(given["lag"])
    return x[f"{lag}:"] - x[f":{-lag}"]


def _seq(writer: "Writer", expression: Expression, given: Given) -> Code:
    values = writer.reader.values[expression].term.value[0]
    if "to" in given and "length.out" in given:
        return np.linspace(writer.code(given["from"]), writer.code(given["to"]), writer.whole(given["length.out"]))
    if "by" in given:
        return writer.number(given["from"]) + writer.number(given["by"]) * np.arange(values.size)
    return np.linspace(values[0], values[-1], values.size)


def _rep(writer: "Writer", expression: Expression, given: Given) -> Code:
    x = writer.code(given["x"])
    if "each" in given:
        x = np.repeat(x, writer.whole(given["each"]))
    if "length.out" in given:
        return np.resize(x, writer.whole(given["length.out"]))
    if "times" not in given:
        return x if "each" in given else writer.array(given["x"])
    return (np.tile if writer.reader.values[given["times"]].is_single else np.repeat)(x, writer.whole(given["times"]))


def _sample(writer: "Writer", expression: Expression, given: Given) -> Code:
    pool = writer.reader.values[given["x"]]
    x = writer.array(given["x"])
    if pool.is_single and pool.kind == "number" and pool.term.value.item() >= 1:
        x = np.arange(1, writer.code(given["x"]) + 1)
    count = writer.reader.values[expression].size
    size = writer.whole(given["size"]) if "size" in given else as_code(count)
    again = bool(_setting(writer, given, "replace")) or count == 1
    if "prob" in given:
        weights = writer.array(given["prob"])
        return rng.choice(x, size, replace=again, p=weights / np.sum(weights))
    if again:
        return rng.choice(x, size)
    return rng.permutation(x)[f":{size}"] if "size" in given else rng.permutation(x)


_ARRAYS = {"sort": _sort, "diff": _diff, "seq": _seq, "rep": _rep, "sample": _sample}


def parameters(writer: "Writer", name: str, given: Given, drawing: bool = False) -> list[Code]:
    """The code for each of a law's parameters. NumPy's draws want integers where SciPy takes floats."""
    law = LAWS[name]
    codes = {key: as_code(value) for key, value in law.defaults.items()}
    for key, expression in given.items():
        is_count = drawing and law.parameters.get(key) in ("count", "whole")
        codes[key] = writer.whole(expression) if is_count else writer.number(expression)
    other, convert = ALTERNATIVES.get(name, ("", None))
    if convert and other in given:
        first, last = law.parameters
        codes[last] = convert(codes[first], codes[other])
    return [codes[key] for key in law.parameters]


def in_scipy(name: str, method: str, x: Code, codes: list[Code]) -> Code:
    """A method of the law in `scipy.stats`, where "pdf" also stands for "pmf", or a quicker way to say the same."""
    if name == "norm" and method in _OF_A_NORMAL:
        return _OF_A_NORMAL[method](x, *codes)
    law = LAWS[name]
    family, args, keywords = law.scipy(*codes)
    method = method.replace("pdf", "pmf") if law.whole else method
    return getattr(getattr(stats, family), method)(x, *args, **keywords)


def log_density(writer: "Writer", name: str, x: Code, codes: list[Code]) -> Code:
    """A call to the law's own formula if it has one and the source may define it, and otherwise to SciPy."""
    if name not in LOG_DENSITIES or not writer.has_helpers:
        return in_scipy(name, "logpdf", x, codes)
    writer.helpers[name] = LOG_DENSITIES[name]
    return Code(f"log_{name}")(x, *codes)


def _of_law(writer: "Writer", expression: Expression, name: str, given: Given) -> Code:
    form = expression.word[0]
    first = given[FORMS[form][0]]
    codes = parameters(writer, name, given, drawing=form == "r")
    if form == "r":
        return LAWS[name].draw(rng, None if writer.reader.values[expression].is_single else writer.whole(first), *codes)
    is_lower = _setting(writer, given, "lower.tail", 1)
    method = {"d": "pdf", "p": "cdf" if is_lower else "sf", "q": "ppf" if is_lower else "isf"}[form]
    is_log = _setting(writer, given, "log") or _setting(writer, given, "log.p")
    if name == "logis" and method in ("cdf", "ppf") and len(given) == 1:
        return (special.expit if form == "p" else special.logit)(writer.number(first))
    if name == "norm" and form == "d" and writer.has_helpers:
        log = log_density(writer, name, writer.number(first), codes)
        return log if is_log else np.exp(log)
    return in_scipy(name, f"log{method}" if is_log else method, writer.number(first), codes)
