"""Fuzz the workshop's language under caps on time and memory.

    python -m benchmarks.fuzz_language [SECONDS] [SEED]

Exits with 1, after showing the shortest example of each kind of fault, if it finds any.
"""

import ast
import random
import re
import sys
import warnings

import numpy as np

from benchmarks.fuzzing import fuzz
from simlib import Experiment, FormulaError, Model
from simlib.language import TypedStatistic
from simlib.language.functions import AFTER_TILDE, MODEL_FUNCTIONS
from tests.simlib.language import generated
from tests.simlib.language.examples import EXPERIMENTS, MODELS

SLOW_SECONDS = 5.0
DATA = generated.DATA | {"g": list("abacba")}
NUMBERS = ["0", "1", "-1", "2", "0.5", "6", "1e-300", "1e300", "1e12", "1e5", "Inf", "-Inf", "0/0", "TRUE", "1e999"]
VALUES = [*NUMBERS, "x", "y", "k", "g", '"a"', "u", "u", "v", "v", "v[v > 1]", "x[x > 9]", "v > 1", "1:3", "c(0, Inf)"]
PIECES = [
    *"xyu01.,;+-*/^:()()[]{}|&!<>=~_ \n\\$#`'\"²θ٣\x00\u200b\ud800",
    *("<-", "%%", "%in%", "T(", "target +=", "given(", "for", "__import__", "dflat()", "q = ", "rnorm(1)", *VALUES),
]
SIGNS = ["+", "-", "*", "/", "^", ":", "%%", "%/%", "%in%", "<", "==", "&", "||"]


def wild(rng: random.Random, depth: int) -> str:
    """An expression that parses, and pays no heed to lengths, types or ranges."""
    kind = rng.random()
    if depth == 0 or kind < 0.3:
        return rng.choice(VALUES)
    if kind < 0.45:
        return f"({wild(rng, depth - 1)}) {rng.choice(SIGNS)} ({wild(rng, depth - 1)})"
    if kind < 0.55:
        return f"({wild(rng, depth - 1)})[{wild(rng, depth - 1)}]"
    return call(rng, MODEL_FUNCTIONS, depth)


def call(rng: random.Random, functions: dict, depth: int) -> str:
    name = rng.choice(list(functions))
    function = functions[name]
    most = len(function.parameters) if function.parameters or function.law else 2
    count = rng.randint(most - len(function.optional), most)
    return f"{name}({', '.join(wild(rng, depth - 1) for _ in range(count))})"


def random_text(rng: random.Random) -> str:
    """A wild experiment, model or statistic, or an example with a number changed or a piece put in."""
    kind = rng.random()
    if kind < 0.35:
        return f"u = rnorm(1); v = rexp(6); w = {wild(rng, 2)}; q = sum(w)"
    if kind < 0.45:
        return f"u = x[1]; v = y; sum({wild(rng, 2)})"
    if kind < 0.75:
        cut = rng.choice(["", "", f" T({wild(rng, 0)}, )", f" T({wild(rng, 0)}, {wild(rng, 0)})"])
        law = f"{rng.choice(['w', 'w', 'w[g]', 'w[k]', 'x', 'y', 'k'])} ~ {call(rng, AFTER_TILDE, 2)}{cut}"
        last = rng.choice([law, law, f"target += {wild(rng, 2)}", f"d = {wild(rng, 2)}"])
        return f"u ~ {rng.choice(['dnorm(0, 1)', 'dflat()', 'dpois(2)'])}; v[1:6] ~ dexp(1); {last}"
    text = rng.choice([*EXPERIMENTS.values(), *(text for text, data, _ in MODELS.values() if data is None)])
    if kind < 0.87:
        number = rng.choice(list(re.finditer(r"\b[0-9.]+", text)))
        return text[: number.start()] + rng.choice(NUMBERS) + text[number.end() :]
    at = rng.randrange(len(text))
    return text[:at] + rng.choice(PIECES) + text[at + rng.randint(0, 2) :]


def _as_experiment(text: str) -> None:
    experiment = Experiment(text, DATA)
    assert all(line.latex for line in experiment.program.lines())
    ast.parse(experiment.python())
    assert not any(np.isnan(values).any() for values in experiment.run(5, rng=1).values.values())  # type: ignore


def _as_statistic(text: str) -> None:
    statistic = TypedStatistic(text, generated.DATA)
    assert statistic(*([values] * 3 for values in generated.DATA.values())).shape == (3,)
    ast.parse(statistic.python(6))


def _as_model(text: str) -> None:
    model = Model(text, DATA)
    assert all(line.latex for line in model.program.lines())
    ast.parse(model.python())
    rng = np.random.default_rng(1)
    posterior = model.sample(effort=0.003, rng=rng)
    assert all(map(str, posterior.problems))
    for found in (posterior.draws, model.prior(5, rng=rng), model.predictive(5, posterior, rng=rng)):
        assert all(np.isfinite(values).all() for values in found.values())


def attempt(text: str) -> None:
    """Reads and runs the text in each of the three ways, and raises `FormulaError` if all three refuse it."""
    errors = []
    for way in (_as_experiment, _as_statistic, _as_model):
        try:
            with warnings.catch_warnings(action="error"):
                way(text)
        except FormulaError as error:
            assert str(error)
            assert 0 <= error.position <= len(text)
            errors.append(error)
    if len(errors) == 3:
        raise errors[0]


def main(seconds: float = 30, seed: float = 1) -> None:
    rng = random.Random(int(seed))
    fuzz(lambda: random_text(rng), attempt, seconds=seconds, seconds_each=SLOW_SECONDS)


if __name__ == "__main__":
    main(*map(float, sys.argv[1:3]))
