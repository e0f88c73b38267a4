"""The Code view: a lab's `Program` written out in full, from the source of the functions that ran."""

import ast
import inspect
import re
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from simlib.formula.python import python_function
from simulario.export.literals import wrapped
from simulario.export.rewriting import body_of, settled, without_types
from simulario.export.source import definitions, free_names, import_lines, source_of
from simulario.labs.lab import wanted
from simulario.labs.program import Program, Source, Written
from simulario.runs.running import Outcome

_OURS = ("simlib", "pages")
_LIBRARIES = {"numpy", "scipy", *sys.stdlib_module_names}
_MAY_WARN = re.compile(r"np\.(where|log|sqrt)\b|\bif\b")


@dataclass(frozen=True)
class Listing:
    """`algorithm` has the imports and the functions from simlib; `run` has this run's target, settings and estimate."""

    algorithm: str
    run: str
    plot: str
    functions: tuple[Callable[..., Any], ...]

    @property
    def text(self) -> str:
        return f"{self.algorithm}\n\n{self.run}\n"


@cache
def _plain_source(module: str, name: str) -> tuple[str, tuple[str, ...]]:
    """A top-level definition as the student sees it, and the names that it takes from its module."""
    text = without_types(source_of(module, name))
    return text, _names_used(text)


def _names_used(text: str) -> tuple[str, ...]:
    """The names that the code takes from outside, in the order in which it first writes them."""
    names = free_names(ast.parse(text))
    return tuple(dict.fromkeys(word for word in re.findall(r"\w+", text) if word in names))


class _Parts:
    """Gathers functions with all that they use: other functions, constants and imports."""

    def __init__(self) -> None:
        self.imports: dict[str, set[str]] = {"": {"numpy as np"}}
        self.constants: list[str] = []
        self.functions: dict[Callable[..., Any], str] = {}
        self._origins: dict[str, Any] = {}

    def add_all(self, module: str, names: Iterable[str]) -> None:
        for name in names:
            if name in definitions(module)[1]:
                self.add(module, name)

    def without_imports(self, source: str) -> str:
        """The definitions in `source`, whose imports are taken up."""
        last = 0
        for node in ast.parse(source).body:
            if isinstance(node, ast.Import | ast.ImportFrom):
                self.imports.setdefault(getattr(node, "module", ""), set()).update(map(ast.unparse, node.names))
                last = node.end_lineno or 0
        return "\n".join(source.split("\n")[last:]).strip("\n")

    def add_function(self, function: Callable[..., Any]) -> None:
        self.add(function.__module__, function.__name__)

    def add(self, module: str, name: str) -> None:
        node, alias = definitions(module)[1][name]
        thing = getattr(sys.modules[module], name)
        if alias is not None:
            home = node.module or "" if isinstance(node, ast.ImportFrom) else ""
            package = (home or alias.name).partition(".")[0]
            if package in _LIBRARIES:
                self.imports.setdefault(home, set()).add(ast.unparse(alias))
            elif package in _OURS and not alias.asname and not inspect.ismodule(thing):
                self.add(home, name)
            else:
                raise ValueError(f"{module}: a program can't use “{ast.unparse(node)}”; see adding-a-lab.md")
        elif name not in self._origins:
            self._origins[name] = thing
            text, names = _plain_source(module, name)
            if isinstance(node, ast.FunctionDef):
                self.functions[thing] = text
            self.add_all(module, names)
            if not isinstance(node, ast.FunctionDef):
                self.constants.append(text)
        elif self._origins[name] is not thing:
            raise ValueError(f"{module}: two things in one program are called “{name}”")


def _values(outcome: Outcome, program: Program) -> dict[str, Any]:
    available = {**outcome.arguments, **program.values}
    return {name: available[name] for name in wanted(program.recipe) if name != "rng"}


def _assignment(name: str, value: Any, most_values: float, elided: str) -> str:
    parts = value.values() if isinstance(value, dict) else [value]
    if sum(part.size for part in parts if isinstance(part, np.ndarray)) > most_values:
        return f"{name} = ...  # {elided}"
    return f"{name} = {wrapped(value)}"


def listing(outcome: Outcome, most_values: float = np.inf, elided: str = "") -> Listing:
    """The program of this run. An array of over `most_values` is left out, with the comment `elided`."""
    if outcome.lab.program is None:
        functions = tuple(outcome.algorithms())
        return Listing("\n\n".join(map(inspect.getsource, functions)), "", "", functions)
    program = outcome.program()
    recipe, values = program.recipe, _values(outcome, program)
    plain = {name: value for name, value in values.items() if isinstance(value, int | float | str | tuple | None)}
    body = settled(body_of(_plain_source(recipe.__module__, recipe.__name__)[0]), plain).strip("\n")
    body = re.sub(r"\n{3,}", "\n\n", body)

    parts = _Parts()
    formulas, assignments = [], []
    sources = [parts.without_imports(value.text) for value in values.values() if isinstance(value, Source)]
    parts.add_function(program.algorithm)
    used = _names_used(body)
    for name, value in values.items():
        is_wanted = name in used or any(re.search(rf"\b{name}\b", text) for text in (program.plot, *sources))
        if isinstance(value, Source) or not is_wanted:
            continue
        if isinstance(value, Written):
            formulas.append(python_function(value.formula, name, value.kind, of_point=value.of_point))
        elif inspect.isfunction(value):
            parts.add_function(value)
            body = re.sub(rf"(?<![\w.]){name}\b(?!=)", value.__name__, body)
        else:
            assignments.append(_assignment(name, value, most_values, elided))
    own = {
        node.id for node in ast.walk(ast.parse(body)) if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    }
    parts.add_all(recipe.__module__, (name for name in used if name not in {*values, *own}))

    if any("special." in formula for formula in formulas):
        parts.imports.setdefault("scipy", set()).add("special")
    if any(_MAY_WARN.search(formula) for formula in formulas):
        assignments.append('np.seterr(all="ignore")  # outside its support the formula is -inf or nan, which is meant')
    if "rng" in used:
        assignments.append(f"rng = np.random.default_rng({outcome.settings.seed})")
    algorithm = [import_lines(parts.imports), "\n".join(parts.constants), *parts.functions.values()]
    run = [*formulas, "\n".join(assignments), *sources, body]
    return Listing(
        "\n\n".join(filter(None, algorithm)), "\n\n".join(filter(None, run)), program.plot, tuple(parts.functions)
    )
