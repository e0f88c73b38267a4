"""The functions that build, index and rearrange vectors. Their arguments are R's."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from simlib.language import kernels
from simlib.language.graph import Source, along, apply, join, pick, reduced, spread, take
from simlib.language.messages import Refusal
from simlib.language.values import Value, common_kind, flag


def _c(*values: Value) -> Value:
    terms = join([value.term for value in values])
    if all(value.kept is None for value in values):
        return Value(terms, common_kind(*values))
    kept = [value.kept or spread(terms.graph.constant(1), value.size) for value in values]
    return Value(terms, common_kind(*values), join(kept))


def _steps(like: Value, start: float, step: float, count: float) -> np.ndarray:
    like.term.graph.afford(count)
    return start + step * np.arange(int(count))


def colon(first: Value, last: Value) -> Value:
    start, end = first.setting("a"), last.setting("b")
    values = _steps(first, start, 1 if end >= start else -1, np.floor(abs(end - start) + 1e-7) + 1)
    return Value(first.term.graph.constant(values))


def _seq(from_: Value, to: Value | None = None, by: Value | None = None, length_out: Value | None = None) -> Value:
    constant = from_.term.graph.constant
    start = from_.setting("from")
    if length_out is not None:
        count = length_out.whole("length.out")
        if to is None:
            return Value(constant(_steps(from_, start, by.setting("by") if by else 1, count)))
        if by is not None:
            raise Refusal("arguments")
        from_.term.graph.afford(count)
        return Value(constant(np.linspace(start, to.setting("to"), count)))
    if to is None and by is not None:
        raise Refusal("arguments")
    if to is None:
        return colon(Value(constant(1)), from_)
    if by is None:
        return colon(from_, to)
    end, step = to.setting("to"), by.setting("by")
    values = _steps(from_, start, step, np.floor((end - start) / step + 1e-10) + 1 if step else 0)
    return Value(constant(np.minimum(values, end) if step > 0 else np.maximum(values, end)))


def _rep(x: Value, times: Value | None = None, length_out: Value | None = None, each: Value | None = None) -> Value:
    afford = x.whole_vector().graph.afford
    repeats = each.whole("each") if each else 1
    afford(float(x.size) * repeats)
    places = np.arange(x.size).repeat(repeats)
    if length_out is not None:
        afford(length_out.setting("length.out"))
        places = np.resize(places, length_out.whole("length.out"))
    elif times is not None and times.size == 1:
        afford(places.size * times.setting("times"))
        places = np.tile(places, times.whole("times"))
    elif times is not None:
        counts = times.fixed("times")
        if counts.size != places.size:
            raise Refusal("recycling", one=places.size, other=counts.size)
        if (wrong := counts[~(counts >= 0) | (counts != np.floor(counts))]).size:
            raise Refusal("not_count", parameter="times", least=0, value=float(wrong[0]))
        afford(float(counts.sum()))
        places = places.repeat(counts.astype(np.intp))
    return Value(take(x.term, places), x.kind)


def _rev(x: Value) -> Value:
    backwards = np.arange(x.size)[::-1]
    return Value(take(x.term, backwards), x.kind, x.kept and take(x.kept, backwards))


def _diff(x: Value, lag: Value | None = None) -> Value:
    gap = lag.whole("lag") if lag else 1
    x.vector().graph.afford(x.size - gap)
    return Value(take(x.term, np.arange(gap, x.size)) - take(x.term, np.arange(x.size - gap)))


def _running(op: str, filler: float) -> Callable[[Value], Value]:
    return lambda x: Value(along(op, x.filled(filler)), kept=x.kept)


def _duplicated(x: Value) -> Value:
    return Value(along("duplicated", x.whole_vector()), "logical")


def _unique(x: Value) -> Value:
    return index(x, Value(1 - _duplicated(x).term, "logical"))


def _which(x: Value) -> Value:
    x.whole_vector()
    return index(Value(x.term.graph.constant(np.arange(1, x.size + 1))), x.truth())


def _sample(x: Value, size: Value | None = None, replace: Value | None = None, prob: Value | None = None) -> Value:
    graph = x.whole_vector().graph
    if x.size == 1 and x.kind == "number" and x.setting("x") >= 1:  # R takes sample(6) for sample(1:6)
        x = colon(Value(graph.constant(1)), Value(graph.constant(x.whole("x"))))
    count = size.whole("size") if size else x.size
    again = flag(replace, "replace")
    if count > x.size and not again:
        raise Refusal("sample_size", size=count, count=x.size)
    if prob is not None and prob.size != x.size:
        raise Refusal("recycling", one=x.size, other=prob.size)
    args = [graph.source, x.term, *([prob.vector()] if prob else [])]
    return Value(graph.make("sample", partial(_sampled, count, again or count == 1), args, count), x.kind)


def _sampled(count: int, again: bool, source: Source, x: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
    rng, rows = source
    n = x.shape[1]
    if weights is None and again:
        return np.take_along_axis(x, rng.integers(n, size=(rows, count)), axis=1)
    if weights is None:
        return rng.permuted(np.broadcast_to(x, (rows, n)), axis=1)[:, :count].copy()
    shares = weights / kernels.total(weights)
    wrong = ~(weights >= 0).all(axis=1) | ((shares > 0).sum(axis=1) < (1 if again else count))
    if again:
        uniforms = rng.random((rows, count))
        edges = shares.cumsum(axis=1)[:, :-1]
        if len(edges) == 1:
            places = edges[0].searchsorted(uniforms, side="right")
        else:
            places = np.array([row.searchsorted(u, side="right") for row, u in zip(edges, uniforms)])
    else:  # the order in which exponential clocks ring is that of successive draws
        places = np.argsort(rng.exponential(size=(rows, n)) / shares, axis=1)[:, :count]
    return kernels.undefined_where(wrong[:, None], np.take_along_axis(x, places, axis=1))


def index(x: Value, at: Value) -> Value:
    """x[at]."""
    if at.kind == "logical":
        return _selection(x, at)
    places = at.numbers()
    if x.kept is not None:
        if places.fixed and not (places.value >= 1).all():
            raise Refusal("ragged")
        packed = x.term.graph.make("compact", kernels.compact, [x.term, x.kept], x.size)
        return Value(pick(packed, places), x.kind, at.kept)
    if not places.fixed or at.kept is not None:
        return Value(pick(x.term, places), x.kind, at.kept)
    numbers = np.trunc(places.value[0])
    leaves_out = (numbers < 0).all()
    sizes = -numbers if leaves_out else numbers
    if (wrong := numbers[~((sizes >= 1) & (sizes <= x.size))]).size:
        raise Refusal("index", value=float(wrong[0]), count=x.size)
    chosen = sizes.astype(np.intp) - 1
    return Value(take(x.term, np.delete(np.arange(x.size), chosen) if leaves_out else chosen), x.kind)


def without(x: Value, at: Value) -> Value:
    """x[-at], for random places. It is undefined where one of them isn't an entry of x."""
    graph = x.whole_vector().graph
    kept = graph.make("left", partial(_left, x.size), [at.vector()], x.size)
    places = apply("trunc", at.term)
    is_inside = reduced("smallest", apply(">=", places, 1) & apply("<=", places, x.size))
    return Value(apply("where", is_inside, x.term, math.nan), x.kind, kept)


def _left(size: int, places: np.ndarray) -> np.ndarray:
    kept = np.ones((len(places), size))
    np.put_along_axis(kept, np.nan_to_num(places, nan=1).clip(1, size).astype(np.intp) - 1, 0, axis=1)
    return kept


def _selection(x: Value, condition: Value) -> Value:
    if condition.kept is not x.kept:
        raise Refusal("ragged")
    if condition.size != x.size:
        raise Refusal("recycling", one=x.size, other=condition.size)
    kept = condition.term if x.kept is None else x.kept & condition.term
    if kept.fixed and kept.value.max() == 1:
        return Value(take(x.term, np.flatnonzero(kept.value)), x.kind)
    return Value(x.term, x.kind, kept)


def is_in(x: Value, table: Value) -> Value:
    """x %in% table."""
    common_kind(x, table)
    pairs = x.size * table.whole_vector().size
    x.term.graph.afford(pairs)
    options = take(table.term, np.tile(np.arange(table.size), x.size))
    equal = apply("==", take(x.term, np.arange(x.size).repeat(table.size)), options)
    found = x.term.graph.make("in", lambda rows: rows.reshape(len(rows), x.size, -1).max(axis=2), [equal], x.size)
    return Value(found, "logical", x.kept)


VECTORS = {
    **{"c": _c, "seq": _seq, "rep": _rep, "rev": _rev, "diff": _diff, "sample": _sample},
    **{"duplicated": _duplicated, "unique": _unique, "which": _which},
    "cumsum": _running("cumsum", 0),
    "cumprod": _running("cumprod", 1),
    "cummax": _running("cummax", -math.inf),
    "cummin": _running("cummin", math.inf),
    "rank": lambda x: Value(along("rank", x.vector())),
    "order": lambda x: Value(along("order", x.vector())),
}
