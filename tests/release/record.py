"""Records what a release promises, for test_release.py. Run it in a checkout of that release:

python path/to/record.py FOLDER
"""

import importlib
import inspect
import json
import lzma
import pkgutil
import sys
from pathlib import Path

# Chains whose exported draws are kept whole, with what `diagnostics/your-chains` made of them.
CHAIN_LABS = ("metropolis/random-walk", "gibbs/pumps", "langevin/hamiltonian")
ROWS_KEPT = 12


def arguments(function):
    """Each argument's name, kind and default, or None for what has no signature."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    return [[p.name, p.kind.name, _default(p.default)] for p in parameters]


def _default(value):
    if value is inspect.Parameter.empty:
        return None
    is_plain = isinstance(value, bool | int | float | str | tuple | None)
    return repr(value) if is_plain else "..."


def members(cls):
    """The public attributes that the project gives a class."""
    own = [base for base in cls.__mro__ if base.__module__.startswith(("simlib", "simulario"))]
    names = {name for base in own for name in (*vars(base), *vars(base).get("__annotations__", ()))}
    return sorted(name for name in names if not name.startswith("_") or name == "__call__")


def public_names():
    import simlib

    topics = [f"simlib.{found.name}" for found in pkgutil.iter_modules(simlib.__path__)]
    found = {}
    for home in ("simlib", *topics, "simulario", "simulario.charts", "simulario.scene"):
        module = importlib.import_module(home)
        for name in getattr(module, "__all__", ()):
            thing = getattr(module, name)
            is_callable = inspect.isroutine(thing) or inspect.isclass(thing)
            found[f"{home}:{name}"] = arguments(thing) if is_callable else None
            for member in members(thing) if inspect.isclass(thing) else ():
                value = getattr(thing, member, None)
                found[f"{home}:{name}.{member}"] = arguments(value) if inspect.isroutine(value) else None
    return found


def runs():
    """For each lab's default and scenarios: the link, its results or its error, and its exported script."""
    from simlib import SimulationError
    from simulario.cli import record
    from simulario.export.reproduction import reproduction
    from simulario.export.table import draws_csv
    from simulario.labs.catalogue import lab_ids, load_lab, words_for
    from tests.support.labs import cases, outcome_of

    found = {}
    for lab_id in lab_ids():
        words, links = words_for("en", lab_id), {}
        for name, (_, given) in cases(load_lab(lab_id)).items():
            if name.startswith("?"):
                continue
            outcome = outcome_of(lab_id, **given)
            links[name] = {"query": outcome.settings.query()}
            try:
                links[name]["results"] = record(outcome, words)["results"]
                links[name]["script"] = reproduction(outcome, words)
            except SimulationError as error:
                links[name]["error"] = error.code
        lines = draws_csv(outcome_of(lab_id), words).decode().splitlines(keepends=True)
        found[lab_id] = {"links": links, "draws": "".join(lines[: ROWS_KEPT + 1])}
    return found


def chain_files():
    from simulario.cli import record
    from simulario.export.table import draws_csv
    from simulario.labs.catalogue import words_for
    from simulario.runs.data import Upload
    from tests.support.labs import outcome_of

    found = {}
    for lab_id in CHAIN_LABS:
        text = draws_csv(outcome_of(lab_id, n=100), words_for("en", lab_id)).decode()
        read = outcome_of("diagnostics/your-chains", upload=Upload("draws.csv", text.encode()), data="own")
        found[lab_id] = {"text": text, "results": record(read, words_for("en", read.lab.id))["results"]}
    return found


def main(folder):
    import numpy as np

    sys.path.insert(0, ".")
    promises = {"numpy": np.__version__, "names": public_names(), "labs": runs(), "chain_files": chain_files()}
    Path(folder, "release.json.xz").write_bytes(lzma.compress(json.dumps(promises).encode()))


if __name__ == "__main__":
    main(sys.argv[1])
