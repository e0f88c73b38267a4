"""Trees made runnable: a list of NumPy calls for arrays, and a Python function for floats.

The function is assembled as a syntax tree from the fixed expressions in `operations`. Nothing that was typed goes
into it but numbers, as floats.
"""

import ast
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from types import CodeType, FunctionType
from typing import Any, NamedTuple

import numpy as np

from simlib.formula.logs import is_moderate, through_logs
from simlib.formula.operations import NAMESPACE, OPERATIONS, on_constants
from simlib.formula.tree import Node, walk

_DEEPEST_EXPRESSION = 12
_FAR = 1e30  # a moderate tree stays within the range of floats for arguments between 1/_FAR and _FAR
_IN_PLACE = {"add", "sub", "mul", "div", "neg", "square", "exp", "log", "sqrt", "abs"}


class Step(NamedTuple):
    op: str
    args: tuple[int, ...] = ()  # earlier steps
    value: Any = None


def _steps(roots: Sequence[Node]) -> tuple[list[Step], list[int]]:
    """The steps that work out the roots, none of them twice, and the step that gives each root."""
    steps: list[Step] = []
    known: dict[tuple[str, tuple[int, ...], str], int] = {}
    place: dict[Node, int] = {}
    for node in walk(*roots):
        args = tuple(place[arg] for arg in node.args)
        step = Step(node.op, args, None if args else node.value)
        if args and all(steps[i].op == "number" for i in args):
            step = Step("number", (), on_constants(node.op, [steps[i].value for i in args]))
        place[node] = known.setdefault((step.op, step.args, repr(step.value)), len(steps))
        if place[node] == len(steps):
            steps.append(step)
    return steps, [place[root] for root in roots]


class _Plan:
    """Steps to be run on arrays. Arrays on the way are reused or freed as soon as can be."""

    def __init__(self, steps: list[Step], outputs: list[int]) -> None:
        last_use = {i: n for n, step in enumerate(steps) for i in step.args if i not in outputs}
        self.leaves = [step.value for step in steps]
        self.variables = [(n, step.value) for n, step in enumerate(steps) if step.op == "variable"]
        self.outputs = [(i, bool(steps[i].args) and outputs.count(i) == 1) for i in outputs]
        self.calls = []
        for n, (op, args, _) in enumerate(steps):
            if args:
                spent = {i for i in args if last_use.get(i) == n}
                spare = [i for i in spent if steps[i].args and op in _IN_PLACE]
                self.calls.append((n, OPERATIONS[op].on_arrays, args, spare, spent))

    @np.errstate(all="ignore")
    def __call__(self, arrays: list[np.ndarray]) -> list[np.ndarray]:
        """A new array of the broadcast shape for each output."""
        shapes = {array.shape for array in arrays}
        shape = shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)
        held = self.leaves.copy()
        for n, index in self.variables:
            held[n] = arrays[index]

        def is_full(i: int) -> bool:
            return bool(shape) and held[i].shape == shape and held[i].dtype == float

        for n, function, args, spare, spent in self.calls:
            operands = [held[i] for i in args]
            if spare and (out := next(filter(is_full, spare), None)) is not None:
                operands.append(held[out])
            held[n] = function(*operands)
            for i in spent:
                held[i] = None
        return [held[i] if ours and is_full(i) else np.full(shape, held[i], float) for i, ours in self.outputs]


class Program:
    """Evaluates a tree, or a tuple of trees, in `count` variables.

    A result that isn't finite may have been spoilt by overflow on the way, like x^200·exp(-x) at 1000, so it is redone
    with the slower tree that `rescue` makes. With `far_only`, that is done only at very large or very small arguments.
    """

    def __init__(
        self,
        trees: Node | tuple[Node, ...],
        count: int,
        *,
        rescue: Callable[[Node], Node] = through_logs,
        far_only: bool = False,
    ) -> None:
        self.single = isinstance(trees, Node)
        self.roots = (trees,) if isinstance(trees, Node) else trees
        self.count = count
        self.rescue = rescue
        self.far_only = far_only or all(map(is_moderate, self.roots))
        self.steps, self.outputs = _steps(self.roots)

    def __call__(self, *values: Any) -> Any:
        if len(values) != self.count:
            raise TypeError(f"The formula takes one argument per variable: {self.count}, not {len(values)}.")
        arrays = [np.asarray(value, dtype=float) for value in values]
        if all(array.ndim == 0 for array in arrays):
            return self.on_floats(*arrays)
        results = self._on_arrays(arrays)
        return results[0] if self.single else tuple(results)

    def _on_arrays(self, arrays: list[np.ndarray]) -> list[np.ndarray]:
        results = self._plan(arrays)
        for k, result in enumerate(results):
            if np.isfinite(result).all():
                continue
            spoilt = ~np.isfinite(result)
            if self.far_only:
                far = [(abs(array) > _FAR) | ((abs(array) < 1 / _FAR) & (array != 0)) for array in arrays]
                spoilt &= reduce(np.logical_or, far, np.False_)
            if spoilt.any():
                points = [np.broadcast_to(array, result.shape)[spoilt] for array in arrays]
                result[spoilt] = self._rescuers[k](points)[0]
        return results

    @cached_property
    def _plan(self) -> _Plan:
        return _Plan(self.steps, self.outputs)

    @cached_property
    def _rescuers(self) -> list[_Plan]:
        return [_Plan(*_steps([self.rescue(root)])) for root in self.roots]

    def _carefully(self, *values: float) -> Any:
        results = tuple(map(float, self._on_arrays([np.asarray(value) for value in values])))
        return results[0] if self.single else results

    @cached_property
    def on_floats(self) -> Callable[..., Any]:
        """The same results from a plain function of floats."""
        inputs = ", ".join(f"x{i}" for i in range(self.count))
        results = [f"r{k}" for k in range(len(self.outputs))]
        finite = " and ".join(f"{r} - {r} == 0.0" for r in results) or "True"
        near = [f"({1 / _FAR} <= fabs(x{i}) <= {_FAR} or x{i} == 0.0)" for i in range(self.count)]
        trusted = f"{finite} or {' and '.join(near) or True}" if self.far_only else finite
        returned = "r0" if self.single else f"({''.join(f'{r},' for r in results)})"
        module: Any = ast.parse(
            f"def formula({inputs}):\n"
            f"    {'; '.join(f'x{i} = float(x{i})' for i in range(self.count)) or 'pass'}\n"
            f"    try:\n"
            f"        if {trusted}: return {returned}\n"
            f"    except errors: pass\n"
            f"    return carefully({inputs})\n"
        )
        module.body[0].body[-2].body[:0] = self._assignments()
        code = compile(ast.fix_missing_locations(module), "<formula>", "exec")
        names = NAMESPACE | {"carefully": self._carefully, "errors": (ArithmeticError, ValueError), "__builtins__": {}}
        return FunctionType(next(item for item in code.co_consts if isinstance(item, CodeType)), names)

    def _assignments(self) -> list[ast.stmt]:
        """Statements that leave the results in r0, r1…. A step used once is put in place, to run only if needed."""
        uses = Counter([*self.outputs, *(i for step in self.steps for i in step.args)])
        uses.update(step.args[1] for step in self.steps if step.op == "pow")  # it appears in both branches
        statements: list[ast.stmt] = []
        expressions: list[ast.expr] = []
        depths: list[int] = []
        for n, (op, args, value) in enumerate(self.steps):
            depth = 1 + max((depths[i] for i in args), default=-1)
            if not args:
                expression = ast.Constant(value) if op == "number" else ast.Name(f"x{value}", ast.Load())
            else:
                template = ast.parse(OPERATIONS[op].on_floats, mode="eval").body
                expression = _Fill(n, [expressions[i] for i in args]).visit(template)
                if uses[n] > 1 or depth > _DEEPEST_EXPRESSION:
                    statements.append(ast.Assign([ast.Name(f"s{n}", ast.Store())], expression))
                    expression, depth = ast.Name(f"s{n}", ast.Load()), 0
            expressions.append(expression)
            depths.append(depth)
        results = [ast.Assign([ast.Name(f"r{k}", ast.Store())], expressions[i]) for k, i in enumerate(self.outputs)]
        return [*statements, *results]


class _Fill(ast.NodeTransformer):
    """Puts the arguments of step `n` into its operation's expression."""

    def __init__(self, n: int, args: list[ast.expr]) -> None:
        self.n = n
        self.args = dict(zip("abc", args, strict=False))

    def visit_NamedExpr(self, node: ast.NamedExpr) -> ast.expr:
        """A name or a number needs no spare name, and stands in for it."""
        value = self.visit(node.value)
        if isinstance(value, ast.Name | ast.Constant):
            self.args[node.target.id] = value
            return value
        return ast.NamedExpr(self.visit(node.target), value)

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if node.id in self.args:
            return self.args[node.id]
        if node.id in ("t", "u"):
            return ast.Name(f"{node.id}{self.n}", node.ctx)
        return ast.Constant(NAMESPACE[node.id]) if node.id in ("inf", "nan") else node
