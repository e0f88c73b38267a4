"""Writes tests/simlib/data/language_r.json: seeded programs, and what R makes of them.

python -m tests.simlib.language.ask_r
"""

import json
import random
import subprocess
from pathlib import Path

from tests.simlib.language import generated

PATH = Path(__file__).parents[1] / "data" / "language_r.json"
REPEATS = 10_000

PRELUDE = f"""options(warn = -1); set.seed(1)
say <- function(values) cat(format(as.numeric(values), digits = 12), "\\n")
given <- function(condition) if (!condition) stop("rejected")
# The share of replicates that are kept, the share of those that are defined, three cuts, and the share below each.
summarise <- function(once) {{
  q <- unlist(replicate({REPEATS}, tryCatch(once(), error = function(e) NULL), simplify = FALSE))
  cuts <- quantile(head(q, 200), c(0.15, 0.5, 0.85), na.rm = TRUE) + 1e-6*pi
  say(c(length(q)/{REPEATS}, mean(is.finite(q)), cuts, sapply(cuts, function(cut) mean(q < cut))))
}}
"""


def ask(lines):
    data = [f"{name} <- c{tuple(values)}" for name, values in generated.DATA.items()]
    script = "\n".join([PRELUDE, *data, *lines])
    answer = subprocess.run(["Rscript", "-"], input=script, stdout=subprocess.PIPE, text=True, check=True).stdout
    return [[float(word.replace("NA", "nan")) for word in line.split()] for line in answer.splitlines()]


def values(texts):
    return dict(zip(texts, ask(f"say(tryCatch({text}, error = function(e) NA))" for text in texts), strict=True))


def answers(seed=1, statistics=300):
    rng = random.Random(seed)
    programs = list(generated.experiments(rng))
    return {
        "laws": values(list(generated.law_calls())),
        "statistics": values([generated.statistic(rng) for _ in range(statistics)]),
        "experiments": dict(zip(programs, ask(f"summarise(function() {{ {p}; q }})" for p in programs), strict=True)),
    }


if __name__ == "__main__":
    PATH.write_text(json.dumps(answers()).replace('], "', '],\n"') + "\n", encoding="utf-8")
