"""The export that reproduces every number: the lab's own `simulate` and `measure`, zipped with simlib."""

import io
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import simlib
from simulario.export.literals import literal, wrapped
from simulario.export.script import heading
from simulario.export.source import standalone
from simulario.labs.lab import wanted
from simulario.runs.running import Outcome
from simulario.text.translation import Words

_PRINT = 'for name, result in results.items():\n    print(name, result.estimate, "+/-", result.std_error, result.exact)'


def _data(outcome: Outcome) -> list[str]:
    if "data" not in (*wanted(outcome.lab.simulate), *wanted(outcome.lab.measure)):
        return []
    return [f"data = {wrapped(outcome.argument('data'))}"]


def _call(result: str, function: Callable[..., Any], outcome: Outcome) -> str:
    given = {"rng": f"np.random.default_rng({outcome.settings.seed})", "run": "run", "data": "data"}
    arguments = (f"    {name}={given.get(name) or literal(outcome.argument(name))},\n" for name in wanted(function))
    return f"{result} = {function.__name__}(\n{''.join(arguments)})"


def reproduction(outcome: Outcome, words: Words) -> str:
    """A script that prints each result. It needs simlib beside it."""
    lab = outcome.lab
    lines = [*heading(outcome, words), *words("export.how_to_reproduce").splitlines()]
    calls = [_call("run", lab.simulate, outcome), _call("results", lab.measure, outcome) + "\n" + _PRINT]
    parts = [*standalone(lab.simulate, lab.measure), *_data(outcome), *calls]
    return "\n".join(f"# {line}" for line in lines) + "\n\n" + "\n\n\n".join(parts) + "\n"


def reproduction_zip(outcome: Outcome, words: Words) -> bytes:
    library, file = Path(simlib.__file__).parent, io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("reproduce.py", reproduction(outcome, words))
        archive.writestr("README.txt", "\n".join([*heading(outcome, words), "", words("export.how_to_reproduce"), ""]))
        for path in [*sorted(library.rglob("*.py")), library / "LICENSE"]:
            archive.write(path, path.relative_to(library.parent).as_posix())
    return file.getvalue()
