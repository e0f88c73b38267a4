"""A formula written out as the NumPy that a person would write, for a student to read and run.

The text is made from the tree, so nothing that was typed is in it but numbers and the variables' names.
"""

import ast
import math
from collections import Counter
from functools import reduce
from typing import Literal

from simlib.formula.derivatives import derivative
from simlib.formula.formula import Formula
from simlib.formula.logs import is_moderate, signed
from simlib.formula.meaning import meaning
from simlib.formula.tree import Node, as_node, fold, make, walk, where

Kind = Literal["value", "log", "gradient", "log_gradient"]

_LONGEST_REPEATED = 24  # characters; a longer part that is used twice gets a name
_LONGEST_PART = 70
_ON_ARRAYS = {
    "add": "a + b",
    "sub": "a - b",
    "mul": "a * b",
    "scale": "a * b",
    "div": "a / b",
    "neg": "-a",
    "square": "a ** 2",
    "pow": "a ** b",
    "whole_pow": "a ** b",
    **{sign: f"a {sign} b" for sign in ("<", "<=", ">", ">=", "==", "!=")},
    "and": "a & b",
    "or": "a | b",
    "where": "np.where(a, b, c)",
    "max": "np.maximum(a, b)",
    "min": "np.minimum(a, b)",
    "abs": "abs(a)",
    "side": "np.copysign(1, a)",
    "log_abs": "np.log(abs(a))",
    "lgamma": "special.gammaln(a)",
    **{f"a{name}": f"np.arc{name}(a)" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: f"special.{name}(a, b)" for name in ("beta", "betaln", "binom")},
    **{
        name: f"special.{name}(a)"
        for name in ("erf", "erfc", "erfcx", "gamma", "gammasgn", "digamma", "ndtr", "log_ndtr", "ndtri")
    },
}
_ON_NUMBERS = {"and": "a and b", "or": "a or b", "where": "b if a else c"}


def _is_positive(node: Node) -> bool:
    return signed(node).sign.equals(1)


def _factors(node: Node) -> list[tuple[Node, bool]]:
    """The factors of a product, each with whether it is above the line."""
    found, waiting = [], [(node, True)]
    while waiting:
        part, is_above = waiting.pop()
        if part.op in ("mul", "div"):
            waiting += [(part.args[1], is_above == (part.op == "mul")), (part.args[0], is_above)]
        else:
            found.append((part, is_above))
    return found


def _log_of_product(node: Node) -> Node:
    factors = _factors(node)
    of_any_sign = [factor for factor in factors if not _is_positive(factor[0])]
    if len(of_any_sign) > 1:  # two negative factors have a logarithm only together
        product = reduce(lambda p, factor: p * factor[0] if factor[1] else p / factor[0], of_any_sign, as_node(1))
        total = make("log", product)
        factors = [factor for factor in factors if factor not in of_any_sign]
    else:
        total = as_node(0)
    for factor, is_above in factors:
        total = total + _log(factor) if is_above else total - _log(factor)
    return total


def _log(node: Node) -> Node:
    """The logarithm as one would take it by hand: products become sums, and exp goes."""
    first, last = (node.args[0], node.args[-1]) if node.args else (node, node)
    is_even_power = node.op == "whole_pow" and last.value % 2 == 0
    if node.op == "where":
        return where(first, _log(node.args[1]), _log(last))
    if node.op == "exp":
        return first
    if node.op in ("mul", "div"):
        return _log_of_product(node)
    if node.op == "square" or is_even_power:
        return (last if is_even_power else as_node(2)) * (
            _log(first) if _is_positive(first) else make("log_abs", first)
        )
    if node.op in ("pow", "whole_pow") and (last.op == "number" or _is_positive(first)):
        return last * _log(first)
    if node.op == "sqrt":
        return _log(first) / 2
    if node.op == "add" and _is_positive(first) and _is_positive(last) and not is_moderate(node):
        return signed(node).size
    return make("log", node)


def _gathered(root: Node) -> Node:
    """With the numbers and signs of each product gathered at its front, which the chain rule scatters."""

    def rule(node: Node, args: list[Node]) -> Node:
        if node.op not in ("mul", "scale", "div", "neg"):
            return Node(node.op, *args) if args else node
        product = Node("mul", as_node(-1), *args) if node.op == "neg" else Node(node.op.replace("scale", "mul"), *args)
        number = as_node(1)
        above: list[Node] = []
        below: list[Node] = []
        for factor, is_above in _factors(product):
            if factor.op == "neg":
                number, factor = -number, factor.args[0]
            if factor.op == "number":
                number = number * factor if is_above else number / factor
            else:
                (above if is_above else below).append(factor)
        return reduce(Node.__truediv__, below, reduce(Node.__mul__, above, number))

    return fold(root, "gathered", rule)


def _tidied(root: Node) -> Node:
    """With `a + -b` as `a - b`, and without the guards that give a slope of nan where there is no value."""

    def rule(node: Node, args: list[Node]) -> Node:
        if node.op == "where" and args[1].op == "number" and math.isnan(args[1].value):
            return args[2]
        if node.op == "add" and (positive := _without_minus(args[1])):
            return Node("sub", args[0], positive)
        return Node(node.op, *args) if args else node

    return fold(root, "tidied", rule)


def _without_minus(node: Node) -> Node | None:
    if node.op == "neg":
        return node.args[0]
    if node.op == "number":
        return as_node(-node.value) if node.value < 0 else None
    if node.op in ("mul", "div") and node.args[0].op in ("neg", "number") and (first := _without_minus(node.args[0])):
        return Node(node.op, first, node.args[1])
    return None


def _number(value: float) -> str:
    if math.isnan(value):
        return "np.nan"
    names = {math.inf: "np.inf", math.pi: "np.pi", math.e: "np.e"}
    size = names.get(abs(value)) or f"{abs(value):.15g}"
    return f"-{size}" if value < 0 else size


class _Fill(ast.NodeTransformer):
    def __init__(self, args: list[ast.expr]) -> None:
        self.args = dict(zip("abc", args, strict=False))

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return self.args.get(node.id, node)


def _template(node: Node, on_numbers: bool) -> str:
    if node.op == "log_sum":
        return "np.logaddexp(a, b)" if node.args[2].equals(1) else "np.log(abs(np.exp(a) + c * np.exp(b)))"
    if node.op == "whole_pow" and node.args[1].value < 0:  # NumPy refuses a negative power of a whole number
        return f"a ** {node.args[1].value!r}"
    if on_numbers and node.op in _ON_NUMBERS:
        return _ON_NUMBERS[node.op]
    return _ON_ARRAYS.get(node.op, f"np.{node.op}(a)")


def _statements(roots: list[Node], variables: tuple[str, ...], on_numbers: bool) -> tuple[list[str], list[str]]:
    """The assignments of the parts that get a name, and an expression for each root."""
    nodes = walk(*roots)
    uses = Counter([*roots, *(arg for node in nodes for arg in node.args)])
    assignments: list[str] = []
    written: dict[Node, ast.expr] = {}
    for node in nodes:
        if node.op in ("number", "variable"):
            text = _number(node.value) if node.op == "number" else variables[node.value]
            written[node] = ast.parse(text, mode="eval").body
            continue
        template = ast.parse(_template(node, on_numbers), mode="eval").body
        written[node] = _Fill([written[arg] for arg in node.args]).visit(template)
        text = ast.unparse(written[node])
        if len(text) > (_LONGEST_REPEATED if uses[node] > 1 else math.inf if node in roots else _LONGEST_PART):
            name = f"part_{len(assignments) + 1}"
            assignments.append(f"{name} = {text}")
            written[node] = ast.Name(name)
    return assignments, [ast.unparse(written[root]) for root in roots]


def python_function(formula: Formula, name: str, kind: Kind = "value", *, of_point: bool = False) -> str:
    """The source of a function that gives the formula's value, its logarithm, or the gradient of either.

    It takes an array for each variable or, with `of_point`, one point. It may use `np` and SciPy's `special`.

    >>> from simlib.formula.python import python_function
    >>> print(python_function(simlib.Formula("x^3 exp(-x) (x > 0)"), "log_f", "log"))
    def log_f(x):
        return np.where(x > 0, 3 * np.log(x) - x, -np.inf)
    """
    variables = formula.variables
    tree = meaning(formula._written)
    roots = [_log(tree) if kind.startswith("log") else tree]
    if kind.endswith("gradient"):
        roots = [_gathered(_tidied(derivative(roots[0], index))) for index in range(len(variables))]
    lines, results = _statements([_tidied(root) for root in roots], variables, of_point)
    if not of_point:  # a constant must still give a value for each point
        shaped = f"np.full(np.shape({variables[0]}), {{}}, dtype=float)"
        is_constant = [not any(node.op == "variable" for node in walk(root)) for root in roots]
        results = [shaped.format(text) if flat else text for text, flat in zip(results, is_constant, strict=True)]
    if kind.endswith("gradient") and (of_point or len(variables) > 1):
        if len(", ".join(results)) > _LONGEST_PART:
            lines += [f"slope_{variable} = {text}" for variable, text in zip(variables, results, strict=True)]
            results = [f"slope_{variable}" for variable in variables]
        lines.append(f"return np.array([{', '.join(results)}])")
    else:
        lines.append(f"return {results[0]}")
    if of_point:
        lines.insert(0, f"{', '.join(variables)} = point" if len(variables) > 1 else f"{variables[0]} = point[0]")
    head = f"def {name}({'point' if of_point else ', '.join(variables)}):"
    return "\n    ".join([head, *(line.replace(" ** ", "**") for line in lines)])
