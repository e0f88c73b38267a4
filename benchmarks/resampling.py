"""The bootstrap with a BCa interval beside SciPy's and R's boot, and its memory on 100,000 observations."""

import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import stats

from benchmarks.timing import cpu_seconds, r_seconds, report
from simlib import resampling

RESAMPLES = 10_000
PEERS: dict[str, tuple[Callable[..., np.ndarray], str]] = {
    "mean": (np.mean, "mean(x[i])"),
    "median": (np.median, "median(x[i])"),
    "correlation": (lambda x, y, axis: stats.pearsonr(x, y, axis=axis).statistic, "cor(x[i], y[i])"),
}


def _ours(data: np.ndarray, name: str, resamples: int, rng: np.random.Generator) -> resampling.Interval:
    return resampling.interval(resampling.bootstrap(data, name, resamples, rng=rng), "bca")


def _data(name: str, n: int, rng: np.random.Generator) -> np.ndarray:
    pairs = rng.exponential(size=(n, 2)).cumsum(axis=1)
    return pairs if resampling.named_statistic(name).variables == 2 else pairs[:, 0]


def main() -> None:
    rng = np.random.default_rng(1)
    for name, (function, in_r) in PEERS.items():
        for n in (12, 272):
            data = _data(name, n, rng)
            ours = cpu_seconds(partial(_ours, data, name, RESAMPLES, rng))
            columns = tuple(np.atleast_2d(data.T))
            scipy = cpu_seconds(partial(stats.bootstrap, columns, function, paired=True, n_resamples=RESAMPLES), 3)
            report(f"{name} of {n}, with BCa: speed over scipy.stats.bootstrap's", scipy / ours, at_least=1)
            setup = f"library(boot); x <- rexp({n}); y <- x + rexp({n})"
            r = r_seconds(setup, f"boot(x, function(x, i) {in_r}, R = {RESAMPLES})", 2)
            report(f"{name} of {n}, with BCa: speed over R's boot, which makes no interval", r / ours, at_least=3)
    for name in resampling.STATISTICS:
        data = _data(name, 100_000, rng)
        tracemalloc.start()
        _ours(data, name, 200, rng)
        resampling.jackknife(data, name)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        report(f"{name} of 100,000: peak MB of the bootstrap, BCa and the jackknife", peak / 1e6, at_most=500)


if __name__ == "__main__":
    main()
