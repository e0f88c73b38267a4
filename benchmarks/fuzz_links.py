"""Open labs at random links, with odd formulas and data: `python -m benchmarks.fuzz_links [chapter or lab]...`

Half the links are damaged, to try the parser. The rest are sound but strange, and are run and drawn.
"""

import argparse
import math
import random
from urllib.parse import parse_qsl, urlencode

from benchmarks.fuzzing import fuzz
from simlib import SimulationError
from simulario import Choice, FormulaText, Integer, Matrix, Number, Numbers, Param, Switch
from simulario.cli import record
from simulario.export.table import draws_csv
from simulario.labs.catalogue import lab_ids, load_lab, words_for
from simulario.runs.data import Upload
from simulario.runs.running import Outcome
from simulario.runs.settings import read_settings, scenario_query
from tests.support.labs import render

Case = tuple[str, str, str]

JUNK = (
    "",
    " ",
    "nan",
    "-inf",
    "1e999",
    "-0",
    "1,5",
    "1;;2",
    "2^999",
    "9" * 5000,
    "<b>",
    "{x}",
    "\x00",
    "١٢",
    "%",
    "[[",
)
FORMULAS = (
    "1",
    "x",
    "-x^2",
    "1/x",
    "sqrt(x)",
    "ln(x)",
    "sin(1/x)",
    "exp(x)",
    "1e300 x^2",
    "(0<x<1)",
    "(1000<x<1001)",
    "1/(1+x^2)",
    "exp(-(x-1e6)^2)",
    "exp(-1e8 x^2)",
    "exp(-x^2/1e12)",
    "x^(-0.5) exp(-x) (x>0)",
    "exp(-|x|) (|x|>1)",
    "floor(x)",
    "exp(-x^2) + exp(-(x-50)^2)",
    "exp(-y^2)",
    "exp(-x^2-y^2)",
    "(x^2+y^2<1)",
    "exp(-x-y)(x>0)(y>0)",
    "x y",
    "|x|+|y|",
)


def _number(param: Number | Numbers, rng: random.Random) -> float:
    low, high = max(param.low, -1e6), min(param.high, 1e6)
    if getattr(param, "log", False):
        # Counts stay small, so that many cases are tried; the tests and `labs --largest` try the large ones.
        high = min(high, 2 * param.default) if isinstance(param, Integer) else high
        return rng.choice((low, math.exp(rng.uniform(math.log(low), math.log(high)))))
    return rng.choice((param.low, param.high, rng.uniform(low, high), min(max(rng.choice((0, 0.5, 1, 2)), low), high)))


def _text(param: Param, rng: random.Random) -> str:
    if isinstance(param, Choice):
        return rng.choice(param.options)
    if isinstance(param, Switch):
        return rng.choice(("true", "false"))
    if isinstance(param, FormulaText):
        return rng.choice(FORMULAS)
    if isinstance(param, Numbers):
        size = rng.randint(param.least, param.most)
        rows = [[_number(param, rng) for _ in range(size)] for _ in range(max(size, 1))]
        shares = [[value / (sum(row) or 1) for value in row] for row in rows]
        return param.show(rng.choice((rows, shares)) if isinstance(param, Matrix) else rng.choice((rows, shares))[0])
    return param.show(_number(param, rng)) if isinstance(param, Number) else ""


def _table(rng: random.Random) -> str:
    kinds = (
        lambda i: rng.gauss(0, 1),
        lambda i: 1e8 + rng.random(),
        lambda i: 1e-9 * rng.random(),
        lambda i: 7,
        lambda i: 0,
        lambda i: rng.randint(0, 3),
        lambda i: rng.randint(5, 30),
        lambda i: i % 3,
        lambda i: i,
        lambda i: rng.randint(0, 1),
        lambda i: rng.choice(("NA", rng.random())),
        lambda i: rng.paretovariate(0.3),
    )
    columns = rng.choices(kinds, k=rng.randint(1, 4))
    rows = [[str(column(i)) for column in columns] for i in range(rng.choice((1, 2, 3, 5, 12, 60)))]
    return "\n".join(map("\t".join, [list("abcd"[: len(columns)]), *rows]))


def random_case(labs: list[str], rng: random.Random) -> Case:
    lab = load_lab(rng.choice(labs))
    given = rng.choice([{}, *(scenario_query(lab, scenario) for scenario in lab.scenarios.values())])
    damaged = rng.random() < 0.5
    for name, param in {**lab.params, "seed": Integer(1, 0, 999)}.items():
        if rng.random() < 0.3:
            given[name] = rng.choice(JUNK) if damaged else _text(param, rng)
    given |= {"data": "own"} if "data" in lab.params and rng.random() < 0.5 else {}
    return lab.id, urlencode(given), _table(rng) if given.get("data") == "own" else ""


def open_link(case: Case) -> None:
    lab_id, query, table = case
    words = words_for("es", lab_id)
    settings = read_settings(load_lab(lab_id), dict(parse_qsl(query, keep_blank_values=True)))
    assert all(problem.message(words) for problem in settings.problems)
    assert read_settings(settings.lab, settings.query()).values == settings.values
    if any(not problem.idle for problem in settings.problems):
        return
    try:
        outcome = Outcome(settings, Upload("table", table))
        render(outcome, "es")
        record(outcome, words)
        draws_csv(outcome, words)
    except SimulationError as error:
        assert f"error.{error.code}" in words and words.error(error)
        raise


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("places", nargs="*")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    labs, rng = lab_ids(*options.places), random.Random(options.seed)
    fuzz(lambda: random_case(labs, rng), open_link, seconds=options.seconds, seconds_each=10)


if __name__ == "__main__":
    main()
