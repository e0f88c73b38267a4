"""An EM iteration for mixtures beside scikit-learn's, and the whole search on a million values."""

import time
import tracemalloc
import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture

from benchmarks.timing import cpu_seconds, report
from simlib import em


def speed_ratio(n: int, d: int, k: int, iterations: int) -> float:
    """From the same start, with the cost of setting up taken out of both."""
    rng = np.random.default_rng(1)
    means = 2.0 * np.arange(k)[:, None] + np.zeros(d)
    x = means[rng.integers(k, size=n)] + rng.standard_normal((n, d))
    start = em.Mixture.of(np.ones(k), means + 0.5, np.tile(np.eye(d), (k, 1, 1)))
    given = {"weights_init": start.weights, "means_init": start.means, "precisions_init": start.covariances}

    def ours(count: int) -> float:
        return cpu_seconds(lambda: em.normal_mixture(x, start, iterations=count, tolerance=None), 3)

    def theirs(count: int) -> float:
        model = GaussianMixture(k, max_iter=count, tol=0, reg_covar=0, init_params="random_from_data", **given)
        return cpu_seconds(lambda: model.fit(x), 3)

    return (theirs(iterations + 1) - theirs(1)) / (ours(iterations + 1) - ours(1))


def main() -> None:
    warnings.simplefilter("ignore", ConvergenceWarning)
    for n, d, k, iterations in ((272, 1, 2, 200), (272, 2, 3, 200), (20_000, 2, 5, 20), (1_000_000, 1, 3, 3)):
        name = f"EM iteration, speed over scikit-learn's (n = {n}, d = {d}, k = {k})"
        report(name, speed_ratio(n, d, k, iterations), at_least=1)
    x = np.random.default_rng(1).gamma(2, size=1_000_000)
    for k in (2, 8):
        start = time.process_time()
        em.mixture_search(x, k, rng=np.random.default_rng(1))
        report(f"Search on a million values, k = {k}: seconds", time.process_time() - start)
    tracemalloc.start()
    em.mixture_search(x, 8, starts=2, rng=np.random.default_rng(1))
    report("Search on a million values, k = 8: MB", tracemalloc.get_traced_memory()[1] / 2**20, at_most=500)


if __name__ == "__main__":
    main()
