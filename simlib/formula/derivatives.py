"""Exact derivatives of a tree, by the chain rule. A step has slope 0, and so has |x| at 0."""

import math
from collections.abc import Callable

from simlib.formula.logs import signed
from simlib.formula.tree import Node, as_node, fold, make, power, scale, where

_ROOT_PI = math.sqrt(math.pi)
_FLAT = {"<", "<=", ">", ">=", "==", "!=", "and", "or", "sign", "side", "floor", "ceil", "gammasgn"}

# The derivative of y = f(x), in terms of x and y.
_SLOPES: dict[str, Callable[[Node, Node], Node]] = {
    "square": lambda x, y: 2 * x,
    "abs": lambda x, y: make("sign", x),
    "exp": lambda x, y: y,
    "expm1": lambda x, y: make("exp", x),
    "log": lambda x, y: _reciprocal(x),
    "log_abs": lambda x, y: 1 / x,
    "log1p": lambda x, y: _reciprocal(1 + x),
    "log10": lambda x, y: _reciprocal(x) / math.log(10),
    "log2": lambda x, y: _reciprocal(x) / math.log(2),
    "sqrt": lambda x, y: 0.5 / y,
    "cbrt": lambda x, y: 1 / (3 * power(y, 2)),
    "sin": lambda x, y: make("cos", x),
    "cos": lambda x, y: -make("sin", x),
    "tan": lambda x, y: 1 + power(y, 2),
    "asin": lambda x, y: 1 / make("sqrt", (1 - x) * (1 + x)),
    "acos": lambda x, y: -1 / make("sqrt", (1 - x) * (1 + x)),
    "atan": lambda x, y: 1 / (1 + power(x, 2)),
    "sinh": lambda x, y: make("cosh", x),
    "cosh": lambda x, y: make("sinh", x),
    "tanh": lambda x, y: 1 / power(make("cosh", x), 2),
    "asinh": lambda x, y: 1 / make("cosh", y),
    "acosh": lambda x, y: 1 / make("sinh", y),
    "atanh": lambda x, y: _reciprocal((1 - x) * (1 + x)),
    "erf": lambda x, y: 2 / _ROOT_PI * make("exp", -power(x, 2)),
    "erfc": lambda x, y: -2 / _ROOT_PI * make("exp", -power(x, 2)),
    "gamma": lambda x, y: y * make("digamma", x),
    "lgamma": lambda x, y: make("digamma", x),
    "ndtr": lambda x, y: make("exp", -0.5 * power(x, 2)) / math.sqrt(2 * math.pi),
    "log_ndtr": lambda x, y: math.sqrt(2 / math.pi) / make("erfcx", -x / math.sqrt(2)),
    "ndtri": lambda x, y: math.sqrt(2 * math.pi) * make("exp", 0.5 * power(y, 2)),
}
# These have an infinite slope somewhere, which must not spoil a flat argument: sqrt(max(x, 0)) at x = -1.
_STEEP = {"log", "log_abs", "sqrt", "cbrt", "asin", "acos", "acosh"}
# These flatten out faster than their argument can steepen: exp(-1/x^2) at x = 0.
_LEVELLING = {"exp", "ndtr", "erf", "erfc", "tanh"}


def derivative(root: Node, index: int) -> Node:
    """The partial derivative with respect to the variable numbered `index`."""
    return fold(root, ("derivative", index), lambda node, slopes: _derivative(node, slopes, index))


def _reciprocal(x: Node) -> Node:
    return where(make("<", x, 0), math.nan, 1 / x)


def _derivative(node: Node, slopes: list[Node], index: int) -> Node:
    if node.op == "variable":
        return as_node(node.value == index)
    if node.op == "number" and math.isnan(node.value):
        return node
    if node.op in _FLAT or all(slope.equals(0) for slope in slopes):
        return as_node(0)
    a, b = node.args[0], node.args[-1]
    da, db = slopes[0], slopes[-1]
    match node.op:
        case "neg":
            return -da
        case "add":
            return da + db
        case "sub":
            return da - db
        case "mul":
            return da * b + a * db
        case "scale":
            return scale(da, b) + scale(a, db)
        case "div":
            return (da - node * db) / b
        case "whole_pow":
            return b * power(a, b - 1) * da
        case "pow":
            through_base = where(make("==", b, 0), 0, scale(da, b * power(a, b - 1)))
            return through_base + where(make("==", a, 1), 0, scale(db, scale(node, make("log", a))))
        case "where":
            return where(a, slopes[1], db)
        case "max" | "min":
            return where(make("==", node, a), da, where(make("==", node, b), db, math.nan))
        case "beta" | "betaln":
            both = make("digamma", a + b)
            of_log = da * (make("digamma", a) - both) + db * (make("digamma", b) - both)
            return node * of_log if node.op == "beta" else of_log
        case "binom":
            rest = make("digamma", a - b + 1)
            return node * (scale(da, make("digamma", a + 1) - rest) + scale(db, rest - make("digamma", b + 1)))
        case "log_sum":
            return _of_log_sum(node, slopes, index)
    slope = _SLOPES[node.op](a, node)
    if node.op in _LEVELLING:
        return scale(slope, da)
    return scale(da, slope) if node.op in _STEEP else da * slope


def _of_log_sum(node: Node, slopes: list[Node], index: int) -> Node:
    """(log|a + b|)′ is the mean of (log|a|)′ and (log|b|)′, weighted by each term's share of the sum."""
    sign, *terms = node.value
    total = as_node(0)
    for (term, parts), slope in zip(terms, slopes, strict=False):
        share = scale(parts.sign * make("exp", parts.size - node), slope)
        if not (slope.equals(0) or _never_zero(term)):
            # Where the term is 0 its logarithm has no slope, but the term itself has one.
            share = where(make("==", parts.size, -math.inf), _slope_over(term, node, index), share)
        total += share
    return sign * total


def _slope_over(term: Node, log_total: Node, index: int) -> Node:
    """term′/exp(log_total). Logarithms are taken at the innermost level only, so that nesting can't swell the tree."""
    slope = derivative(term, index)
    if fold(term, "has log_sum", lambda node, parts: node.op == "log_sum" or any(parts)):
        return scale(slope, make("exp", -log_total))
    sign, size = signed(slope)
    return sign * make("exp", size - log_total)


def _never_zero(root: Node) -> bool:
    def rule(node: Node, parts: list[bool]) -> bool:
        if node.op == "add":
            return any(parts) and signed(node).sign.equals(1)
        if node.op in ("mul", "div", "neg", "square"):
            return all(parts)
        return node.op in ("exp", "cosh", "ndtr") or (node.op == "number" and node.value != 0)

    return fold(root, "never zero", rule)
