"""Plain and importance sampling beside the bare NumPy expression, and what MISER and the tree save."""

import math
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.timing import cpu_seconds, report
from simlib import integration
from simlib.integration.box import Array

N = 1_000_000


def peak_bytes(work: Callable[[], object]) -> int:
    tracemalloc.start()
    work()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


def peak(*x: Array) -> Array:
    return np.exp(-50 * sum((v - 0.4) ** 2 for v in x))


def main() -> None:
    rng = np.random.default_rng(1)
    tail = integration.normal_tail(4, centre=4)

    def bare_plain() -> tuple[float, float]:
        y = 2 * np.exp(-(rng.uniform(0, 2, N) ** 2))
        return y.mean(), y.std(ddof=1) / math.sqrt(N)

    def bare_importance() -> tuple[float, float]:
        x = rng.normal(4, 1, N)
        y = tail.h(x) * np.exp(tail.log_f(x) - tail.log_g(x))
        return y.mean(), y.std(ddof=1) / math.sqrt(N)

    plain = partial(integration.plain, lambda x: np.exp(-(x**2)), 0, 2, rng=rng)
    importance = partial(integration.importance, tail.h, tail.log_f, tail.draw, tail.log_g, rng=rng)
    for name, ours, bare in ("plain", plain, bare_plain), ("importance", importance, bare_importance):
        ratio = cpu_seconds(partial(ours, N), 15) / cpu_seconds(bare, 15)
        report(f"{name}, a million points: time / bare NumPy", ratio, at_most=1.5)
        growth = peak_bytes(partial(ours, 10 * N)) / peak_bytes(partial(ours, N))
        report(f"{name}: memory for ten million points / for one million", growth, at_most=1.1)
    for d in 2, 3, 4:
        truth = integration.cubature(peak, [0] * d, [1] * d)
        for method in integration.miser, integration.tree_importance:
            misses = [method(peak, [0] * d, [1] * d, 20_000, rng=rng).estimate - truth.exact for _ in range(40)]
            gain = truth.variance / 20_000 / float(np.mean(np.square(misses)))
            report(f"{method.__name__}, a peak in {d} dimensions: plain variance / squared error", gain, at_least=3)


if __name__ == "__main__":
    main()
