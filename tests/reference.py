"""Writes docs/simlib.md from simlib's docstrings: `python -m tests.reference`."""

import importlib
import inspect
import pkgutil
import re

import simlib
from simulario.labs.catalogue import ROOT

PATH = ROOT / "docs" / "simlib.md"
HEAD = """# simlib reference

`simlib` is the course's mathematics, usable alone in a notebook. Every random function takes `rng` by keyword, and any
Python callable serves as a density. Gamma and exponential laws take a rate. Input that can't be used raises
`simlib.SimulationError`, a `ValueError`. Only the names below are public; `help(name)` gives arguments, result fields
and more examples.

`python -m tests.reference` writes this page from the docstrings, and the tests run every example.

```pycon
>>> import numpy as np
>>> import simlib
>>> rng = np.random.default_rng(1)
>>> target = simlib.Target.from_formula(simlib.Formula("exp(-(x^2 + y^2)/2)", variables=("x", "y")))
>>> chains = [simlib.mcmc.random_walk(target.log_density, [0, 0], 5000, scale=2.0, rng=rng) for _ in range(4)]
>>> x = np.array([chain.draws[:, 0] for chain in chains])
>>> simlib.diagnostics.rhat(x) < 1.01, simlib.diagnostics.mean_estimate(x, exact=0).errors_off < 4
(True, True)

```
"""
_TOP_LEVEL = ("callables", "checks", "distribution", "errors", "estimate", "formula")


def topics():
    names = [found.name for found in pkgutil.iter_modules(simlib.__path__) if not found.name.startswith("_")]
    return [simlib, *(importlib.import_module(f"simlib.{name}") for name in names if name not in _TOP_LEVEL)]


def summary(thing):
    return " ".join(inspect.getdoc(thing).split("\n\n")[0].split()).replace("|", "\\|")


def section(module):
    public = {name: getattr(module, name) for name in module.__all__}
    described = {name: thing for name, thing in public.items() if inspect.isroutine(thing) or inspect.isclass(thing)}
    is_result = {name for name, thing in described.items() if inspect.isclass(thing) and module is not simlib}
    lines = [f"## {module.__name__}", "", summary(module), "", "| Name | What it does |", "|---|---|"]
    lines += [f"| `{name}` | {summary(thing)} |" for name, thing in described.items() if name not in is_result]
    lines = lines if len(lines) > 6 else lines[:3]
    for title, names in (("Classes", sorted(is_result)), ("Constants", sorted(public.keys() - described.keys()))):
        lines += ["", f"{title}: {', '.join(f'`{name}`' for name in names)}."] * bool(names)
    docs = [inspect.getdoc(thing) for thing in described.values()]
    if example := next((doc[doc.index(">>>") :] for doc in docs if ">>>" in doc), None):
        bare = ", ".join(name for name in public if re.search(rf"(?<![\w.]){name}\(", example))
        lines += ["", "```pycon", *[f">>> from {module.__name__} import {bare}"] * bool(bare)]
        lines += [*[">>> rng = np.random.default_rng(1)"] * ("rng" in example), example, "", "```"]
    return "\n".join(lines) + "\n"


def reference():
    return "\n".join([HEAD, *map(section, topics())])


if __name__ == "__main__":
    PATH.write_text(reference(), encoding="utf-8")
