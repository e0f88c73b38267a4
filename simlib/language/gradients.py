"""Gradients in reverse mode. The gradient is itself made of terms, so it runs on all the chains at once."""

from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from simlib.formula.derivatives import derivative
from simlib.formula.tree import Node, walk
from simlib.language import kernels
from simlib.language.graph import Term, along, apply, log, needed, reduced, spread, take
from simlib.language.messages import Refusal

STEPS = {"<", "<=", ">", ">=", "==", "!=", "and", "in", "sign", "floor", "ceil", "round", "trunc", "floor_divide"}
_FLAT = STEPS | {"order", "rank", "which.max", "duplicated"}
# These have no slope in closed form in some of their arguments, so a central difference stands in.
_BY_DIFFERENCES = {"gammainc", "gammaincc", "betainc", "betaincc", "stdtr", "quantile"}
_CHOOSING = {"where", "max", "min", "pick", "largest", "smallest"}
_SMALL_TABLE = 20_000


def gradient(total: Term, inputs: Sequence[Term]) -> list[Term]:
    """The slopes of one number with respect to each input. One that is the same for every entry may have size 1."""
    graph = total.graph
    terms = needed([total])
    active = set(inputs)
    for term in terms:
        if term.op not in _FLAT and not active.isdisjoint(term.args):
            active.add(term)
    slopes = {total: graph.constant(1)}
    unchosen: set[Term] = set()  # terms with entries that the total may not use, and that may then be undefined
    scaled = {term.args[1] for term in terms if term.op == "scale"}  # logarithms of 0, perhaps, multiplied by 0
    for term in reversed(terms):
        if term not in slopes or term not in active:
            continue
        graph.place = term.place
        for i, arg in enumerate(term.args):
            if arg in active and (term.op, i) not in (("where", 0), ("pick", 1)):
                is_guarded = term in unchosen or term in scaled
                share = _passed_back(term, i, slopes[term], is_guarded)
                slopes[arg] = _plus(slopes[arg], share) if arg in slopes else share
                if term in unchosen or term.op in _CHOOSING:
                    unchosen.add(arg)
    return [slopes.get(term, graph.constant(0)) for term in inputs]


def _may_vanish(slope: Term) -> bool:
    return not (slope.fixed and slope.value.all())


def _plus(a: Term, b: Term) -> Term:
    if b.op == "neg":
        return a - b.args[0]
    return b - a.args[0] if a.op == "neg" else a + b


def _times(a: Term, b: Term, op: str = "mul") -> Term:
    """a·b or a/b, with any minus sign moved outside, where it often cancels."""
    if a.equals(-1) and op == "mul":
        return -b
    if a.op == "neg":
        return -_times(-a, b, op)
    return -_times(a, -b, op) if b.op == "neg" else apply(op, a, b)


def _total(x: Term) -> Term:
    return -_total(-x) if x.op == "neg" else reduced("sum", x)


def _passed_back(term: Term, i: int, slope: Term, is_guarded: bool) -> Term:
    """The share of the term's slope that goes to its argument number i."""
    if term.op not in kernels.ELEMENTWISE and term.op != "quantile":
        return _rearranged(term, i, slope)
    share = _entrywise(term, i, slope)
    if is_guarded and term.op not in ("add", "sub", "neg", "where") and _may_vanish(slope):
        share = apply("scale", slope, _entrywise(term, i, term.graph.constant(1)))
    if term.args[i].size == term.size:
        return share
    return _total(share) if share.size > 1 else _times(share, term.graph.constant(term.size))


def _entrywise(y: Term, i: int, slope: Term) -> Term:
    a, b = y.args[0], y.args[-1]
    match y.op:
        case "add":
            return slope
        case "sub":
            return -slope if i else slope
        case "neg":
            return -slope
        case "mul" | "scale":
            return _times(slope, y.args[1 - i])
        case "div":
            return -_times(_times(slope, b, "div"), y) if i else _times(slope, b, "div")
        case "square":
            return _times(slope * 2, a)
        case "log":
            return _times(slope, a, "div")
        case "where":
            return apply("where", a, slope, 0) if i == 1 else apply("where", a, 0, slope)
    return _times(slope, _partial(y, i))


def _partial(y: Term, i: int) -> Term:
    a, b = y.args[0], y.args[-1]
    match y.op:
        case "pow":
            return apply("scale", y, log(a)) if i else apply("scale", b, a ** (b - 1))
        case "log1p":
            return 1 / (1 + a)
        case "expit":
            return y * apply("expit", -a)
        case "log_expit":
            return apply("expit", -a)
        case "logit":
            return 1 / (a * (1 - a))
        case "max" | "min":
            is_first = apply("==", y, a)
            return 1 - is_first if i else is_first
        case "mod":
            return -apply("floor_divide", a, b) if i else y.graph.constant(1)
        case "choose":
            return y.graph.constant(0) if i else y * (apply("digamma", a + 1) - apply("digamma", a - b + 1))
    if y.op in _BY_DIFFERENCES:
        return y.graph.make(y.op, partial(_difference, y, i), y.args, y.size, detail=i)
    terms: dict[Node, Term] = {}
    for node in walk(_rule(y.op, len(y.args), i)):
        if node.op in ("variable", "number"):
            terms[node] = y.args[node.value] if node.op == "variable" else y.graph.constant(node.value)
        else:
            terms[node] = apply(node.op, *(terms[arg] for arg in node.args))
    return terms[node]


@cache
def _rule(op: str, count: int, i: int) -> Node:
    """A partial derivative as `simlib.formula` has it."""
    return derivative(Node(op, *(Node("variable", value=k) for k in range(count))), i)


def _difference(y: Term, i: int, *args: np.ndarray) -> np.ndarray:
    assert y.function
    h = 1e-6 * np.where(args[i] == 0, 1, np.abs(args[i]))
    above, below = (y.function(*args[:i], args[i] + shift, *args[i + 1 :]) for shift in (h, -h))
    return (above - below) / (2 * h)


def _scattered(slope: Term, index: Term, size: int) -> Term:
    if size == 1:
        return _total(spread(slope, index.size))
    return slope.graph.make("scatter", partial(kernels.scatter, size=size), [slope, index], size)


def _from_the_end(slope: Term, size: int) -> Term:
    backwards = np.arange(size)[::-1]
    return take(along("cumsum", take(spread(slope, size), backwards)), backwards)


def _rearranged(y: Term, i: int, slope: Term) -> Term:
    x = y.args[i]
    graph = y.graph
    match y.op:
        case "sum":
            return slope
        case "take" if 1 < x.size <= _SMALL_TABLE // y.size:
            table = 1.0 * (y.detail[:, None] == np.arange(x.size))
            return graph.make("scatter", lambda rows: rows @ table, [spread(slope, y.size)], x.size, detail=table)
        case "take":
            return _scattered(slope, graph.constant(y.detail + 1), x.size)
        case "pick":
            return _scattered(slope, y.args[1], x.size)
        case "join":
            start = sum(part.size for part in y.args[:i])
            return slope if slope.size == 1 else take(slope, np.arange(start, start + x.size))
        case "sort":
            return _scattered(slope, along("order", x), x.size)
        case "largest" | "smallest":
            return _scattered(slope, reduced("which.max", x if y.op == "largest" else -x), x.size)
        case "prod":
            return slope * y / x
        case "cumsum":
            return _from_the_end(slope, x.size)
        case "cumprod":
            return _from_the_end(slope * y, x.size) / x
    raise Refusal("no_slope")
