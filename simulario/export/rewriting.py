"""Source as a student should see it: with its comments, but no types and no branches that this run doesn't take."""

import ast
import operator
import re
import textwrap
from collections.abc import Mapping
from typing import Any

_COMPARISONS: dict[type, Any] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Is: operator.is_,
    ast.IsNot: operator.is_not,
    ast.In: lambda item, items: item in items,
    ast.NotIn: lambda item, items: item not in items,
}
_FOR_THE_LINTERS = re.compile(r"\s*# (type: ignore|noqa|fmt:)\S*( [A-Z]+\d+| skip)?")


class _UnsettledError(Exception):
    """A condition depends on more than the settings."""


def _value(node: ast.expr, settings: Mapping[str, Any]) -> Any:
    match node:
        case ast.Constant():
            return node.value
        case ast.Name() if node.id in settings:
            return settings[node.id]
        case ast.Tuple():
            return tuple(_value(item, settings) for item in node.elts)
        case ast.UnaryOp(op=ast.Not()):
            return not _value(node.operand, settings)
        case ast.BoolOp():
            return (all if isinstance(node.op, ast.And) else any)(_value(part, settings) for part in node.values)
        case ast.Compare(ops=[op], comparators=[right]):
            return _COMPARISONS[type(op)](_value(node.left, settings), _value(right, settings))
    raise _UnsettledError


def _is_elif(node: ast.If, lines: list[str]) -> bool:
    return lines[node.lineno - 1].lstrip().startswith("elif ")


def _branch_taken(node: ast.If, holds: bool, lines: list[str]) -> list[str]:
    """The lines that stand in for a whole `if` statement."""
    indent = " " * node.col_offset
    if holds:
        body = lines[node.test.end_lineno : node.body[-1].end_lineno]
        if body[0].strip() == "):":  # the end of a condition of several lines
            body = body[1:]
    else:
        head, *body = lines[node.body[-1].end_lineno : node.end_lineno] or [""]
        if head.lstrip().startswith("elif "):
            return [head.replace("elif ", "if ", 1), *body]
    return textwrap.indent(textwrap.dedent("\n".join(body)), indent).splitlines()


def settled(source: str, settings: Mapping[str, Any]) -> str:
    """The source with each `if` that the settings decide replaced by the branch that they take."""
    lines = source.splitlines()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.If) and not _is_elif(node, lines):
            try:
                holds = bool(_value(node.test, settings))
            except _UnsettledError:
                continue
            lines[node.lineno - 1 : node.end_lineno] = _branch_taken(node, holds, lines)
            return settled("\n".join(lines), settings)
    return source


def _first_line_of_body(function: ast.FunctionDef, lines: list[str]) -> int:
    """The index of the line after the signature."""
    last = function.returns.end_lineno if function.returns else function.lineno
    assert last is not None
    return next(i for i in range(last - 1, len(lines)) if lines[i].partition("#")[0].rstrip().endswith(":")) + 1


def _plain_head(function: ast.FunctionDef, lines: list[str]) -> tuple[int, list[str]]:
    """The index of the line after the signature and docstring, and those two without types and examples."""
    end, indent = _first_line_of_body(function, lines), " " * function.col_offset
    for argument in ast.walk(function.args):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    head = [f"{indent}def {function.name}({ast.unparse(function.args)}):"]
    if docstring := ast.get_docstring(function):
        summary = docstring.split("\n\n")[0].replace("\n", f"\n{indent}    ")
        head.append(f'{indent}    """{summary}"""')
        end = function.body[0].end_lineno or end
    return end, head


def without_types(source: str) -> str:
    """The source with no annotations, and only the first paragraph of each docstring."""
    lines, tree = source.splitlines(), ast.parse(source)
    fields = {field for node in ast.walk(tree) if isinstance(node, ast.ClassDef) for field in node.body}
    typed = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef | ast.AnnAssign)]
    for node in sorted(typed, key=lambda node: -node.lineno):
        if isinstance(node, ast.FunctionDef):
            end, head = _plain_head(node, lines)
            lines[node.lineno - 1 : end] = head
        elif node not in fields and node.value is None:
            del lines[node.lineno - 1 : node.end_lineno]
        elif node not in fields:
            lines[node.lineno - 1] = lines[node.lineno - 1].replace(f": {ast.unparse(node.annotation)} =", " =", 1)
    return _FOR_THE_LINTERS.sub("", "\n".join(lines))


def body_of(source: str) -> str:
    """A function's statements and comments, without its signature and docstring, moved to the left margin."""
    (function,) = ast.parse(source).body
    assert isinstance(function, ast.FunctionDef)
    lines = source.splitlines()
    return textwrap.dedent("\n".join(lines[_plain_head(function, lines)[0] :]))
