"""Lifts a lab's functions out of `pages`, with all that they use, so that they run with simlib alone."""

import ast
import importlib.util
import inspect
import sys
from collections.abc import Callable
from functools import cache
from typing import Any


@cache
def definitions(module: str) -> tuple[list[str], dict[str, tuple[ast.stmt, ast.alias | None]]]:
    """A module's lines, and the statement that gives each of its top-level names."""
    source = inspect.getsource(sys.modules[module])
    found: dict[str, tuple[ast.stmt, ast.alias | None]] = {}
    for node in ast.parse(source).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            found[node.name] = node, None
        elif isinstance(node, ast.Import | ast.ImportFrom):
            found |= {alias.asname or alias.name.split(".")[0]: (node, alias) for alias in node.names}
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            found |= dict.fromkeys(_names(node, ast.Store) - _comprehension_names(node), (node, None))
    return source.splitlines(), found


def source_of(module: str, name: str) -> str:
    """The statement that gives one of a module's top-level names, with its decorators."""
    lines, found = definitions(module)
    node = found[name][0]
    first = min(part.lineno for part in (node, *getattr(node, "decorator_list", ())))
    return "\n".join(lines[first - 1 : node.end_lineno])


def import_lines(imports: dict[str, set[str]]) -> str:
    """`imports` has the names taken from each module, and under "" the modules that are imported whole."""
    lines = [f"import {name}" for name in sorted(imports[""])]
    lines += [f"from {home} import {', '.join(sorted(names))}" for home, names in sorted(imports.items()) if home]
    return "\n".join(lines)


def _names(node: ast.AST, use: type) -> set[str]:
    return {part.id for part in ast.walk(node) if isinstance(part, ast.Name) and isinstance(part.ctx, use)}


def _comprehension_names(node: ast.AST) -> set[str]:
    loops = (part for part in ast.walk(node) if isinstance(part, ast.comprehension))
    return {name for loop in loops for name in _names(loop.target, ast.Store)}


def free_names(node: ast.AST) -> set[str]:
    """The names that `node` takes from the scope around it."""
    if isinstance(node, ast.Name):
        return _names(node, ast.Load)
    if isinstance(node, ast.ImportFrom) and (node.module or "pages").split(".")[0] in ("pages", "simulario"):
        raise ValueError(f"simulate and measure can't import {node.module} inside a function")
    free = set().union(*map(free_names, ast.iter_child_nodes(node)))
    if isinstance(node, ast.FunctionDef | ast.Lambda):
        own = {part.arg for part in ast.walk(node.args) if isinstance(part, ast.arg)} | _names(node, ast.Store)
        own |= {part.name for part in ast.walk(node) if isinstance(part, ast.FunctionDef) and part is not node}
        return (free - own) | free_names(node.args)
    return free - _comprehension_names(node)


class _Collector:
    def __init__(self) -> None:
        self.imports: dict[str, set[str]] = {}
        self.blocks: dict[str, None] = {}
        self._origins: dict[str, str] = {}

    def _is_new(self, name: str, origin: str) -> bool:
        if self._origins.get(name, origin) != origin:
            raise ValueError(f"“{name}” comes from both {origin} and {self._origins[name]}; rename one")
        is_new, self._origins[name] = name not in self._origins, origin
        return is_new

    def add(self, module: str, name: str) -> None:
        found = definitions(module)[1]
        if name not in found:
            return
        node, alias = found[name]
        if alias is not None:
            self._add_import(module, node, alias)
        elif self._is_new(name, module):
            for other in sorted(free_names(node)):
                self.add(module, other)
            self.blocks[source_of(module, name)] = None

    def _add_import(self, module: str, node: ast.stmt, alias: ast.alias) -> None:
        home = ""
        if isinstance(node, ast.ImportFrom):
            home = importlib.util.resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
        package = (home or alias.name).split(".")[0]
        if package not in ("pages", "simulario"):
            self.imports.setdefault(home, set()).add(ast.unparse(alias))
        elif package == "pages" and home and not alias.asname and alias.name in definitions(home)[1]:
            self.add(home, alias.name)
        else:
            raise ValueError(f"{module}: simulate and measure can't use “{ast.unparse(node)}”; see adding-a-lab.md")


@cache
def standalone(*functions: Callable[..., Any]) -> tuple[str, str]:
    """The import lines, and the definitions in an order that runs."""
    collector = _Collector()
    collector.imports[""] = {"numpy as np"}
    for function in functions:
        collector.add(function.__module__, function.__name__)
    return import_lines(collector.imports), "\n\n\n".join(collector.blocks)
