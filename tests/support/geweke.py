"""Geweke's (2004) joint-distribution test, for any sampler of a posterior under a proper prior.

Draw θ from the prior and data y given θ: that is an exact draw of (θ, y). A correct sweep of θ given y, or a fresh y
given θ, leaves it an exact draw. So after some rounds of both, the pair must still follow the joint law. Each
replicate here has its own start, so the draws compared are independent and no autocorrelation has to be estimated.
"""

import numpy as np
from scipy.stats import ks_2samp, rankdata

LEVEL = 1e-4


def geweke_p_value(prior, simulate, sweep, *, statistics=None, replicates=600, rounds=4, seed=1):
    """A p-value, above `LEVEL` for a correct sampler, corrected for the number of comparisons.

    `prior(rng)` gives the parameters as a flat array, `simulate(theta, rng)` the data, and `sweep(theta, data, rng)`
    the parameters after a step of the sampler. `statistics(theta, data)` gives the numbers to compare, by default the
    parameters. Add some that tie the parameters to the data, such as a standardised residual: a sampler that ignores
    the data keeps the prior. Each number is compared, and so is the dependence within each pair.
    """
    rng = np.random.default_rng(seed)
    statistics = statistics or (lambda theta, data: theta)
    forward, swept, moved = [], [], 0
    for _ in range(2 * replicates):
        theta = np.asarray(prior(rng), dtype=float)
        forward.append(statistics(theta, simulate(theta, rng)))
    for _ in range(replicates):
        theta = start = np.asarray(prior(rng), dtype=float)
        for _ in range(rounds):
            data = simulate(theta, rng)
            theta = np.asarray(sweep(theta.copy(), data, rng), dtype=float)
        swept.append(statistics(theta, data))
        moved = moved + (theta != start)
    assert np.all(moved > replicates / 10), "a parameter that hardly ever moves would pass without being tested"
    both = np.array(forward + swept, dtype=float)
    if not np.isfinite(both).all():
        return 0.0
    ranks = rankdata(both, axis=0) / len(both) - 0.5
    i, j = np.triu_indices(ranks.shape[1])
    features = np.column_stack([ranks, ranks[:, i] * ranks[:, j]])
    p_values = ks_2samp(features[: len(forward)], features[len(forward) :], method="asymp").pvalue
    return float(min(1.0, p_values.min() * p_values.size))
