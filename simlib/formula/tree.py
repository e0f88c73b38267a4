"""Expression trees. Subtrees are shared and visited once, without recursion, so long formulas stay cheap."""

import math
import sys
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from simlib.formula.operations import on_constants

T = TypeVar("T")


class Node:
    """An operation `op` on `args`; a "number" or a "variable" has its value or its index in `value`.

    The arithmetic operators build new trees, dropping terms that are 0 and factors that are 1.
    """

    __slots__ = ("args", "notes", "op", "value")

    def __init__(self, op: str, *args: "Node", value: Any = None) -> None:
        self.op = op
        self.args = args
        self.value = value
        self.notes: dict[Hashable, Any] = {}

    def equals(self, value: float) -> bool:
        return self.op == "number" and self.value == value

    def __neg__(self) -> "Node":
        return self if self.equals(0) else self.args[0] if self.op == "neg" else make("neg", self)

    def __add__(self, other: "Node | float") -> "Node":
        other = as_node(other)
        return other if self.equals(0) else self if other.equals(0) else make("add", self, other)

    def __sub__(self, other: "Node | float") -> "Node":
        other = as_node(other)
        return -other if self.equals(0) else self if other.equals(0) else make("sub", self, other)

    def __mul__(self, other: "Node | float") -> "Node":
        other = as_node(other)
        for a, b in ((self, other), (other, self)):
            if a.op == "number" and a.value in (0, 1, -1):
                return a if a.value == 0 else b if a.value == 1 else -b
        return make("mul", self, other)

    def __truediv__(self, other: "Node | float") -> "Node":
        return self if self.equals(0) or as_node(other).equals(1) else make("div", self, other)

    def __radd__(self, other: float) -> "Node":
        return as_node(other) + self

    def __rsub__(self, other: float) -> "Node":
        return as_node(other) - self

    def __rmul__(self, other: float) -> "Node":
        return as_node(other) * self

    def __rtruediv__(self, other: float) -> "Node":
        return as_node(other) / self


def as_node(value: Node | float) -> Node:
    return value if isinstance(value, Node) else Node("number", value=float(value))


_CAN_LEAVE_RANGE = {
    *("mul", "div", "square", "pow", "whole_pow", "exp", "expm1", "sinh", "cosh"),
    *("gamma", "beta", "binom", "ndtr", "erfc"),
}


def make(op: str, *arguments: Node | float) -> Node:
    """Apply an operation. Constants are worked out now, but for those like exp(-1000) whose logarithm would be lost."""
    args = [as_node(argument) for argument in arguments]
    if all(arg.op == "number" for arg in args):
        values = [arg.value for arg in args]
        result = on_constants(op, values)
        out_of_range = abs(result) == math.inf or abs(result) < sys.float_info.min
        if not (out_of_range and op in _CAN_LEAVE_RANGE and all(0 < abs(value) < math.inf for value in values)):
            return as_node(result)
    return Node(op, *args)


def where(condition: Node, then: Node | float, otherwise: Node | float) -> Node:
    then, otherwise = as_node(then), as_node(otherwise)
    if condition.op == "number":
        return then if condition.value else otherwise
    if then is otherwise or (then.op == "number" and otherwise.equals(then.value)):
        return then
    return Node("where", condition, then, otherwise)


def both(a: Node, b: Node) -> Node:
    if a.equals(0) or b.equals(1):
        return a
    return b if a.equals(1) or b.equals(0) else make("and", a, b)


def scale(a: Node, b: Node) -> Node:
    """a·b, taken as 0 where a is 0 even if b is infinite or undefined."""
    plain = a.op == "number" or (b.op == "number" and math.isfinite(b.value))
    return a * b if plain else make("scale", a, b)


def power(a: Node, b: Node | float) -> Node:
    b = as_node(b)
    if b.op != "number":
        return make("pow", a, b)
    if b.value in (0, 1):
        return a if b.value else as_node(1)
    if b.value in (0.5, 2):
        return make("square" if b.value == 2 else "sqrt", a)
    if b.value == -0.5:
        return 1 / make("sqrt", a)
    return make("whole_pow" if b.value.is_integer() else "pow", a, b)


def fold(root: Node, key: Hashable, rule: Callable[[Node, list[T]], T]) -> T:
    """Work out `rule(node, results for its arguments)` from the leaves up, keeping each result under `key`."""
    stack = [root]
    while stack:
        node = stack.pop()
        if key in node.notes:
            continue
        if waiting := [arg for arg in node.args if key not in arg.notes]:
            stack += [node, *waiting]
        else:
            node.notes[key] = rule(node, [arg.notes[key] for arg in node.args])
    return root.notes[key]


def walk(*roots: Node) -> list[Node]:
    """Every node once, each after its arguments."""
    done: dict[Node, None] = {}
    stack = list(roots)
    while stack:
        node = stack.pop()
        if node in done:
            continue
        if waiting := [arg for arg in node.args if arg not in done]:
            stack += [node, *waiting]
        else:
            done[node] = None
    return list(done)


def varies(root: Node) -> bool:
    """Whether a variable appears in the tree."""
    return fold(root, "varies", lambda node, parts: node.op == "variable" or any(parts))
