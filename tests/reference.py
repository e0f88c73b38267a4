"""Writes the reference in docs/simlib.md, below its tutorial, from simlib's docstrings: `python -m tests.reference`."""

import importlib
import inspect
import re

import simlib
from simulario.labs.catalogue import ROOT

PATH = ROOT / "docs" / "simlib.md"
MARK = "<!-- `python -m tests.reference` writes the rest of this page from the docstrings. -->\n"
MOST_WANTED = (
    *("mcmc.random_walk", "mcmc.metropolis_hastings", "mcmc.nuts"),
    *("diagnostics.summary", "diagnostics.mean_estimate", "diagnostics.acf"),
    *("inversion.draw", "rejection.accept_reject", "rejection.adaptive"),
    *("integration.plain", "integration.importance"),
    *("resampling.bootstrap", "resampling.interval", "em.normal_mixture", "optimisation.anneal"),
)
HEAD = ["| Call | What it does |", "|---|---|"]


def topics():
    names = [name for name in dir(simlib) if inspect.ismodule(getattr(simlib, name))]
    return [simlib, *(importlib.import_module(f"simlib.{name}") for name in names)]


def summary(thing):
    return " ".join(inspect.getdoc(thing).split("\n\n")[0].split()).replace("|", "\\|")


def signature(thing):
    """The arguments without their types, and with … for a default that isn't a plain value."""

    class Shown(str):
        __repr__ = str.__str__

    def plain(parameter):
        default = parameter.default
        if default is not parameter.empty and not isinstance(default, bool | int | float | str | None):
            default = Shown("…")
        return parameter.replace(annotation=parameter.empty, default=default)

    try:
        return str(inspect.Signature([plain(parameter) for parameter in inspect.signature(thing).parameters.values()]))
    except ValueError:
        return ""


def row(name, thing):
    return f"| `{name}{signature(thing)}` | {summary(thing)} |"


def most_wanted():
    things = {name: getattr(getattr(simlib, name.split(".")[0]), name.split(".")[1]) for name in MOST_WANTED}
    return "\n".join(["## The usual calls", "", *HEAD, *(row(name, thing) for name, thing in things.items())]) + "\n"


def example_of(module, public, described):
    docs = [inspect.getdoc(thing) for thing in described.values()]
    example = next((doc[doc.index(">>>") :] for doc in docs if ">>>" in doc), None)
    if example is None:
        return []
    lines = ["", "```pycon"]
    if bare := ", ".join(name for name in public if re.search(rf"(?<![\w.]){name}\(", example)):
        lines.append(f">>> from {module.__name__} import {bare}")
    if "rng" in example:
        lines.append(">>> rng = np.random.default_rng(1)")
    return [*lines, example, "", "```"]


def section(module):
    public = {name: getattr(module, name) for name in module.__all__}
    described = {name: thing for name, thing in public.items() if inspect.isroutine(thing) or inspect.isclass(thing)}
    classes = {name for name, thing in described.items() if inspect.isclass(thing) and module is not simlib}
    lines = [f"## {module.__name__}", "", summary(module)]
    if rows := [row(name, thing) for name, thing in described.items() if name not in classes]:
        lines += ["", *HEAD, *rows]
    for title, names in (("Classes", classes), ("Constants", public.keys() - described.keys())):
        if names:
            lines += ["", f"{title}: {', '.join(f'`{name}`' for name in sorted(names))}."]
    return "\n".join([*lines, *example_of(module, public, described)]) + "\n"


def reference():
    tutorial = PATH.read_text(encoding="utf-8").partition(MARK)[0]
    return "\n".join([tutorial + MARK, most_wanted(), *map(section, topics())])


if __name__ == "__main__":
    PATH.write_text(reference(), encoding="utf-8")
