"""Prints the processor seconds that PyMC's second run takes to reach a bulk ESS of 1,000 on each model.

`benchmarks.workshop` runs it with the Python that has PyMC, and gives it the data as JSON.
"""

import json
import sys
import time
from typing import Any

import arviz as az
import numpy as np
import pymc as pm


def pumps(y: np.ndarray, t: np.ndarray) -> None:
    rates = pm.Gamma("lambda", 1.8, pm.Gamma("beta", 0.01, 1), shape=10)
    pm.Poisson("y", rates * t, observed=y)


def schools(y: np.ndarray, s: np.ndarray) -> None:
    theta = pm.Normal("mu", 0, 5) + pm.HalfCauchy("tau", 5) * pm.Normal("z", 0, 1, shape=8)
    pm.Normal("y", theta, s, observed=y)


def cars(speed: np.ndarray, dist: np.ndarray) -> None:
    mean = pm.Flat("a") + pm.Flat("b1") * speed + pm.Flat("b2") * speed**2
    pm.Normal("dist", mean, pm.math.exp(pm.Flat("log_sigma")), observed=dist)


def seconds(name: str, data: dict[str, list[float]], draws: int) -> float:
    """Building, compiling and tuning two chains, and the share of the draws that would give an ESS of 1,000."""
    drawing = 0.0
    start = latest = time.process_time()

    def clock(trace: Any, draw: Any) -> None:
        nonlocal drawing, latest
        now = time.process_time()
        drawing += 0 if draw.tuning else now - latest
        latest = now

    with pm.Model():
        globals()[name](**{key: np.array(values) for key, values in data.items()})
        options = {"progressbar": False, "compute_convergence_checks": False, "callback": clock, "random_seed": 1}
        found = pm.sample(draws, tune=draws, chains=2, cores=1, **options)
    total = time.process_time() - start
    return total - drawing + drawing * 1000 / float(az.ess(found).to_array().min())


if __name__ == "__main__":
    for name, data in json.load(sys.stdin).items():
        seconds(name, data, 10)  # the first run fills PyMC's cache of compiled code
        print(name, seconds(name, data, 1000))
