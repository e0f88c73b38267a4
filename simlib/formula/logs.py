"""The logarithm of a tree, as a tree that neither underflows nor overflows.

Each node is written as sign·exp(size): products add sizes, and sums use the log-sum-exp.
"""

import math
from typing import NamedTuple

from simlib.formula.tree import Node, as_node, both, fold, make, scale, where

_EXPONENTIAL = {"exp", "expm1", "sinh", "cosh", "gamma", "beta", "binom", "ndtr", "erfc"}
_MODERATE_DEGREE = 8


class Signed(NamedTuple):
    sign: Node  # 1 or -1
    size: Node  # the log of the absolute value; nan where the value is undefined

    def log(self) -> Node:
        sign, size = self
        if sign.equals(1):
            return size
        if sign.op == "side" and size.op == "log_abs" and sign.args == size.args:
            return make("log", *size.args)
        return where(self.is_negative(), math.nan, size)

    def is_negative(self) -> Node:
        return both(make("<", self.sign, 0), make(">", self.size, -math.inf))


def signed(root: Node, *, thorough: bool = False) -> Signed:
    """The tree's sign and size. Sums of moderate terms, like 1 + x², are added plainly unless `thorough`."""
    return fold(root, ("signed", thorough), lambda node, parts: _signed(node, parts, thorough))


def with_thorough_logs(root: Node) -> Node:
    """The same function, with logarithms that hold even where a polynomial overflows."""

    def rule(node: Node, args: list[Node]) -> Node:
        if node.op not in ("log", "log1p", "log_abs", "side"):
            return Node(node.op, *args) if args else node
        inner = signed(1 + args[0] if node.op == "log1p" else args[0], thorough=True)
        return inner.sign if node.op == "side" else inner.size if node.op == "log_abs" else inner.log()

    return fold(root, "thorough logs", rule)


def through_logs(root: Node) -> Node:
    """The same function, worked out so that nothing overflows unless the result does."""
    sign, size = signed(with_thorough_logs(root), thorough=True)
    return sign * make("exp", size)


def is_moderate(root: Node) -> bool:
    """Whether the tree grows and shrinks like a polynomial of low degree, so that its plain value can be trusted."""
    return fold(root, "degree", _degree) <= _MODERATE_DEGREE


def _degree(node: Node, parts: list[float]) -> float:
    match node.op:
        case "number":
            return abs(math.log10(abs(node.value))) / 30 if 0 < abs(node.value) < math.inf else 0
        case "add" | "sub" | "neg" | "abs" | "max" | "min" | "sqrt" | "cbrt":
            return max(parts)
        case "where":
            return max(parts[1:])
        case "mul" | "div" | "scale":
            return sum(parts)
        case "square":
            return 2 * parts[0]
        case "pow" | "whole_pow":
            return parts[0] * max(1, abs(node.args[1].value)) if node.args[1].op == "number" else math.inf
    return math.inf if node.op in _EXPONENTIAL else 1


def _plain(node: Node) -> Signed:
    return Signed(make("side", node), make("log_abs", node))


def _positive(size: Node) -> Signed:
    return Signed(as_node(1), size)


def _choose(condition: Node, a: Signed, b: Signed) -> Signed:
    return Signed(where(condition, a.sign, b.sign), where(condition, a.size, b.size))


def _sum(a: Signed, b: Signed, terms: tuple[Node, Node]) -> Signed:
    size = make("log_sum", a.size, b.size, a.sign * b.sign)
    sign = where(make(">=", a.size, b.size), a.sign, b.sign)
    if size.op == "log_sum":
        size.value = (sign, (terms[0], a), (terms[1], b))  # what its derivative needs
    return Signed(sign, size)


def _difference(a: Signed, b: Signed, terms: tuple[Node, ...]) -> Signed:
    return _sum(a, Signed(-b.sign, b.size), (terms[0], -terms[1]))


def _power(base: Signed, exponent: Node) -> Signed:
    size = scale(exponent, base.size)
    if not (exponent.op == "number" and math.isfinite(exponent.value)):
        # 1 to any power is 1, even to one that is infinite or undefined.
        size = where(both(make("==", base.size, 0), make("!=", exponent - exponent, 0)), 0, size)
    if base.sign.equals(1):
        return _positive(size)
    if exponent.op == "number" and math.isfinite(exponent.value):
        if not exponent.value.is_integer():
            return _positive(exponent * base.log())
        return Signed(base.sign, size) if exponent.value % 2 else _positive(size)
    undefined = both(base.is_negative(), make("!=", exponent, make("floor", exponent)))
    return Signed(make("side", make("pow", base.sign, exponent)), where(undefined, math.nan, size))


def _signed(node: Node, parts: list[Signed], thorough: bool) -> Signed:
    if not parts:
        return _plain(node)
    x, y = node.args[0], node.args[-1]
    a, b = parts[0], parts[-1]
    plain = not thorough and is_moderate(node)
    match node.op:
        case "neg":
            return Signed(-a.sign, a.size)
        case "abs":
            return _positive(a.size)
        case "mul":
            return Signed(a.sign * b.sign, a.size + b.size)
        case "div":
            return Signed(a.sign * b.sign, a.size - b.size)
        case "scale":
            return Signed(a.sign * b.sign, where(make("==", a.size, -math.inf), -math.inf, a.size + b.size))
        case "square":
            return _positive(2 * a.size)
        case "sqrt":
            return _positive(0.5 * a.log())
        case "cbrt":
            return Signed(a.sign, a.size / 3)
        case "pow" | "whole_pow":
            return _power(a, y)
        case "where":
            return _choose(x, parts[1], b)
        case "add" | "max" | "min" if plain and a.sign.equals(1) and b.sign.equals(1):
            return _positive(make("log_abs", node))
        case "add" | "sub" | "max" | "min" if plain:
            return _plain(node)
        case "add":
            return _sum(a, b, (x, y))
        case "sub":
            return _difference(a, b, node.args)
        case "max" | "min":
            if a.sign.equals(1) and b.sign.equals(1):
                return _positive(make(node.op, a.size, b.size))
            gap = _difference(a, b, node.args)
            larger, smaller = (a, b) if node.op == "max" else (b, a)
            chosen = _choose(make(">", gap.sign, 0), larger, smaller)
            return _choose(make("==", gap.size, gap.size), chosen, _plain(node))
    return _function(node, x, y)


def _function(node: Node, x: Node, y: Node) -> Signed:
    match node.op:
        case "exp":
            return _positive(x)
        case "cosh":
            return _positive(make("abs", x) + make("log1p", make("exp", -2 * make("abs", x))) - math.log(2))
        case "sinh":
            size = make("abs", x) + make("log_abs", make("expm1", -2 * make("abs", x))) - math.log(2)
            return Signed(make("side", x), size)
        case "expm1":
            return Signed(make("side", x), make("max", x, 0) + make("log_abs", make("expm1", -make("abs", x))))
        case "ndtr":
            return _positive(make("log_ndtr", x))
        case "erfc":
            return _positive(make("log_ndtr", -math.sqrt(2) * x) + math.log(2))
        case "gamma":
            return _choose(make(">", x, 0), _positive(make("lgamma", x)), _reflected_gamma(x))
        case "beta":
            return _choose(both(make(">", x, 0), make(">", y, 0)), _positive(make("betaln", x, y)), _plain(node))
        case "binom":
            size = -make("log1p", x) - make("betaln", y + 1, x - y + 1)
            return _choose(both(make(">=", y, 0), make(">=", x, y)), _positive(size), _plain(node))
    return _plain(node)


def _reflected_gamma(x: Node) -> Signed:
    """Γ(x) for x ≤ 0, where its sign alternates and is undefined at the poles."""
    sign = make("gammasgn", x)
    return Signed(make("side", sign), make("lgamma", x) + make("log_abs", sign))
