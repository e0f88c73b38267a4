"""Time the workshop's experiments and models beside R, JAGS and PyMC, and run the checks that are too long for CI.

    python -m benchmarks.workshop [PART ...] [--pymc PYTHON] [--posteriordb FOLDER]

The parts are experiments, models, growth, calibration and r. All times are processor time. A peer's time for a bulk
ESS of 1,000 is its set-up and warm-up, plus its time for drawing scaled by 1,000 over the least ESS that it reached.
"""

import argparse
import json
import random
import statistics
import subprocess
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.timing import cpu_seconds, r_seconds, report
from benchmarks.workshop_posteriors import REFERENCES, read
from simlib import Experiment, Model, diagnostics
from tests.simlib.language import ask_r, calibration, generated
from tests.simlib.language.examples import CARS, CENTRED_SCHOOLS, EXPERIMENTS, MODELS, PUMPS
from tests.simlib.language.test_against_r import disagreements

SCHOOLS = {"y": [28, 8, -3, 7, -1, 1, 18, 12], "s": [15, 10, 16, 11, 9, 11, 10, 18]}

# Each model for JAGS, its unknowns, and how many draws to time.
IN_JAGS = {
    "pumps": (
        "beta ~ dgamma(0.01, 1); for (i in 1:10) { l[i] ~ dgamma(1.8, beta); y[i] ~ dpois(l[i]*t[i]) }",
        "beta l",
        10_000,
    ),
    "schools": (
        "mu ~ dnorm(0, 0.04); tau ~ dt(0, 0.04, 1) T(0, )\n"
        "for (i in 1:8) { z[i] ~ dnorm(0, 1); y[i] ~ dnorm(mu + tau*z[i], 1/s[i]^2) }",
        "mu tau z",
        10_000,
    ),
    "cars": (
        "a ~ dnorm(0, 1e-10); b1 ~ dnorm(0, 1e-10); b2 ~ dnorm(0, 1e-10); p ~ dgamma(1e-6, 1e-6)\n"
        "for (i in 1:50) { dist[i] ~ dnorm(a + b1*speed[i] + b2*speed[i]^2, p) }",
        "a b1 b2 p",
        60_000,
    ),
    "kilpisjarvi": (
        "a ~ dnorm(9.3129, 1e-4); b ~ dnorm(0, 900); s ~ dunif(0, 100)\n"
        "for (i in 1:length(y)) { y[i] ~ dnorm(a + b*x[i], 1/s^2) }",
        "a b s",
        30_000,
    ),
}
JAGS_SCRIPT = """suppressMessages({{ library(rjags); if ({glm}) load.module("glm") }})
clock <- function(work) sum(system.time(work)[1:2])
inits <- list(.RNG.name = "base::Mersenne-Twister", .RNG.seed = 1)
setup <- clock(model <- jags.model(textConnection("model {{ {model} }}"), list({data}), inits, quiet = TRUE))
setup <- setup + clock(update(model, 1000, progress.bar = "none"))
drawing <- clock(draws <- coda.samples(model, strsplit("{names}", " ")[[1]], {draws}, progress.bar = "none"))
cat(setup, drawing, "\\n")
write.table(signif(draws[[1]], 8), row.names = FALSE, col.names = FALSE)
"""


def experiments(options: argparse.Namespace) -> None:
    for name, text in EXPERIMENTS.items():
        ours = cpu_seconds(lambda text=text: Experiment(text).run(10_000, rng=1))  # type: ignore
        theirs = r_seconds("given <- function(condition) condition", f"replicate(10000, {{ {text} }})")
        report(f"Experiment “{name}” ({ours * 1000:.1f} ms): R's time / ours", theirs / ours, at_least=3)


def our_seconds(text: str, data: Any) -> float:
    """The median over five seeds, from the text to a posterior that has passed its diagnostics."""
    times = []
    for seed in range(5):
        start = time.process_time()
        posterior = Model(text, data).sample(rng=seed)  # type: ignore[arg-type]
        times.append(time.process_time() - start)
        assert min(summary.ess_bulk for summary in posterior.summaries.values()) >= 1000
    return statistics.median(times)


def jags_seconds(name: str, data: dict[str, Any], glm: bool) -> float:
    model, names, draws = IN_JAGS[name]
    listed = ", ".join(f"{key} = c{tuple(values)}" for key, values in data.items())
    script = JAGS_SCRIPT.format(
        glm=str(glm).upper(), model=model, data=listed, names=names, draws=draws // (1 + 4 * glm)
    )
    answer = subprocess.run(["Rscript", "-"], input=script, stdout=subprocess.PIPE, text=True, check=True).stdout
    times, *rows = answer.splitlines()
    setup, drawing = map(float, times.split())
    return setup + drawing * 1000 / min(diagnostics.ess_bulk(column) for column in np.loadtxt(rows).T)


def models(options: argparse.Namespace) -> None:
    data: dict[str, Any] = {"pumps": PUMPS, "schools": SCHOOLS, "cars": CARS}
    ours = {name: our_seconds(*MODELS[name][:2]) for name in data}
    if options.pymc:
        command = [options.pymc, str(Path(__file__).parent / "peers" / "workshop_pymc.py")]
        answer = subprocess.run(command, input=json.dumps(data), stdout=subprocess.PIPE, text=True, check=True).stdout
        for name, seconds in map(str.split, answer.splitlines()):
            report(f"Model “{name}” ({ours[name]:.2f} s): PyMC's time / ours", float(seconds) / ours[name], at_least=10)
    if options.posteriordb:
        data["kilpisjarvi"] = read(options.posteriordb, "kilpisjarvi")
        ours["kilpisjarvi"] = our_seconds(REFERENCES["kilpisjarvi"][0], data["kilpisjarvi"])
    for name, seconds_taken in ours.items():
        goal = 1 if name in ("cars", "kilpisjarvi") else None
        title = f"Model “{name}” ({seconds_taken:.2f} s)"
        report(f"{title}: JAGS's time / ours", jags_seconds(name, data[name], False) / seconds_taken, at_least=goal)
        report(f"{title}: JAGS's time with glm / ours", jags_seconds(name, data[name], True) / seconds_taken)


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def growth(options: argparse.Namespace) -> None:
    def repeated(repeats: int) -> Callable[[], object]:
        return lambda: Experiment(EXPERIMENTS["thinning"]).run(repeats, rng=np.random.default_rng(1))

    def fitted(rows: int) -> Callable[[], object]:
        x, noise = np.random.default_rng(1).normal(size=(2, rows))
        text = "a ~ dnorm(0, 10); b ~ dnorm(0, 10); s ~ dexp(1); y ~ dnorm(a + b*x, s)"
        return lambda: Model(text, {"x": x, "y": 1 + 2 * x + noise}).sample(rng=np.random.default_rng(1))

    for name, work, size in (("replicates", repeated, 10_000), ("rows", fitted, 500)):
        small, large = (cpu_seconds(work(n), repeats=1) for n in (size, 10 * size))
        title = f"{10 * size:,} {name} against {size:,}"
        report(f"{title} ({large:.2f} s): time", large / small, at_most=12)
        report(f"{title}: peak memory", peak_bytes(work(10 * size)) / peak_bytes(work(size)), at_most=12)


def calibrated(options: argparse.Namespace) -> None:
    found = calibration.p_values(calibration.ranks(12, 25, np.random.default_rng(2), effort=0.2))
    for name, p_value in found.items():
        report(f"Calibration of {name}, 300 ranks: p-value", p_value, at_least=0.001)
    rng = np.random.default_rng(1)
    runs = [Model(CENTRED_SCHOOLS).sample(rng=rng) for _ in range(10)]
    errors = [diagnostics.mean_estimate(run["tau"], exact=3.60).errors_off for run in runs if run.trusted]
    report(f"Centred schools, {len(errors)} of 10 runs trusted: most errors off", max(errors, default=0), at_most=4)


def against_r(options: argparse.Namespace) -> None:
    rng = random.Random(2)
    wrong, compared = disagreements(ask_r.values(list({generated.statistic(rng): None for _ in range(2000)})))
    print(*wrong, sep="\n")
    report(f"Generated statistics that differ from R, of {compared}", len(wrong), at_most=0)


PARTS = {"experiments": experiments, "models": models, "growth": growth, "calibration": calibrated, "r": against_r}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=list(PARTS))
    parser.add_argument("--pymc", help="a Python that has PyMC")
    parser.add_argument("--posteriordb", help="the folder with kilpisjarvi.csv")
    arguments = parser.parse_args()
    for part in arguments.parts:
        PARTS[part](arguments)
