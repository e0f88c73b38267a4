"""False alarms and power of `fit_test` at 5%, beside Kolmogorov-Smirnov. Run: python -m benchmarks.your_draws [RUNS]"""

import math
import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import signal, stats

from pages.workshop._samplers import MISTAKEN, RIGHT, walk
from simlib import Distribution, diagnostics
from simlib.inversion.fit import fit_results

Sampler = Callable[[int, np.random.Generator], np.ndarray]

NORMAL = Distribution.of(stats.norm())
GAMMA = Distribution.of(stats.gamma(3, scale=1 / 2))


def autoregression(phi: float, n: int, rng: np.random.Generator) -> np.ndarray:
    """A stationary chain of standard normals, with correlation phi between neighbours."""
    noise = rng.standard_normal(n)
    noise[1:] *= math.sqrt(1 - phi**2)
    return signal.lfilter([1], [1, -phi], noise)


def heavy_tailed_walk(n: int, rng: np.random.Generator) -> np.ndarray:
    """Metropolis on Student's t with 3 degrees of freedom, whose rare long trips into the tails are a hard case."""
    return walk(lambda x: -2 * math.log1p(x * x / 3), rng.standard_t(3), n, rng)


def flagged(sampler: Sampler, law: Distribution, n: int, runs: int) -> tuple[float, float, float]:
    """The shares of runs that `fit_test` and Kolmogorov-Smirnov flag at 5%, and the median ESS."""
    rng = np.random.default_rng(n)
    found = []
    for _ in range(runs):
        x = sampler(n, rng)
        fit = diagnostics.fit_test(x, law)
        found.append((fit.p_value, fit_results(x, law)["p_value"].estimate, fit.ess[:2].min()))
    ours, theirs, ess = np.transpose(found)
    return float(np.mean(ours < 0.05)), float(np.mean(theirs < 0.05)), float(np.median(ess))


def show(name: str, sampler: Sampler, law: Distribution, runs: int) -> None:
    for n in (200, 1000, 10_000):
        ours, theirs, ess = flagged(sampler, law, n, runs)
        error = math.sqrt(ours * (1 - ours) / runs)
        print(f"{name:20} n = {n:<6} ESS {ess:6.0f}  flagged {ours:6.1%} ± {error:.1%}  KS {theirs:6.1%}", flush=True)


def main(runs: int = 1000) -> None:
    print("Right samplers")
    for phi in (0, -0.5, 0.5, 0.9, 0.99):
        show(f"AR(1), {phi}", partial(autoregression, phi), NORMAL, runs)
    for name, sampler in RIGHT.items():
        show(name, sampler, GAMMA, runs)
    show("metropolis on t(3)", heavy_tailed_walk, Distribution.of(stats.t(3)), runs)
    print("Mistakes")
    for name, sampler in MISTAKEN.items():
        show(name, sampler, GAMMA, max(runs // 10, 1))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
