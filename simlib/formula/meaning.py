"""From the tree as it was written to the basic operations that it means.

An indicator is `where(condition, 1, 0)`. Its condition moves outwards through products, so that a factor of 0 wins
over one that is infinite or undefined.
"""

import math
from functools import reduce

from simlib.formula.functions import CONSTANTS, FUNCTIONS
from simlib.formula.operations import on_constants
from simlib.formula.tree import Node, as_node, both, fold, make, power, varies, walk, where


def meaning(written: Node) -> Node:
    return fold(written, "meaning", _meaning)


def constant_value(written: Node) -> float:
    """The value of a tree that has no variables."""
    return fold(meaning(written), "value", lambda node, parts: on_constants(node.op, parts) if parts else node.value)


def constants(written: Node) -> tuple[float, ...]:
    """The finite values of the largest subtrees that have no variables."""
    parts = [written, *(arg for node in walk(written) if varies(node) for arg in node.args)]
    values = {constant_value(part) for part in parts if not varies(part)}
    return tuple(sorted(filter(math.isfinite, values)))


def _split(node: Node) -> tuple[Node, Node]:
    """The condition outside which an indicator makes the node 0, and the node's value inside."""
    if node.op == "where" and node.args[2].equals(0):
        return node.args[0], node.args[1]
    if varies(node) and _is_steps(node):
        return make("!=", node, 0), node
    return as_node(1), node


def _is_steps(root: Node) -> bool:
    """Whether it is made of indicators and numbers alone, like 1 - (x < 0)."""
    return fold(root, "steps", lambda node, parts: node.op != "variable" and all(parts[node.op == "where" :]))


def _meaning(node: Node, args: list[Node]) -> Node:
    match node.op:
        case "number" | "variable":
            return Node(node.op, value=node.value)
        case "constant":
            return as_node(CONSTANTS[node.value])
        case "compare":
            return where(reduce(both, map(make, node.value, args, args[1:])), 1, 0)
        case "call" if node.value not in ("abs", "sqrt", "pow"):
            return FUNCTIONS[node.value](*args)
    op = node.value if node.op == "call" else node.op
    a, b = args[0], args[-1]
    (a_holds, a_inside), (b_holds, b_inside) = _split(a), _split(b)
    match op:
        case "mul":
            if a.equals(0) or b.equals(0):
                return as_node(0)
            return where(both(a_holds, b_holds), a_inside * b_inside, 0)
        case "div":
            return where(a_holds, make("div", a_inside, b), 0)
        case "pow" if a.equals(math.e):
            return make("exp", b)
        case "pow":
            return where(a_holds, power(a_inside, b), 0) if b.op == "number" and b.value > 0 else power(a, b)
        case "sub" if a.equals(1) and b.op in ("ndtr", "erf"):
            return make("ndtr", -b.args[0]) if b.op == "ndtr" else make("erfc", b.args[0])
        case "add" | "sub":
            total = make(op, a, b)
            if a_holds.equals(1) or b_holds.equals(1) or _is_steps(total):
                return total
            return where(make("or", a_holds, b_holds), total, 0)
    return where(a_holds, make(op, a_inside), 0)
