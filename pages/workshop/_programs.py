"""The recipes of this chapter's Code views."""

from collections.abc import Callable

import numpy as np
from scipy import stats

from simlib.diagnostics.fit import FARTHEST_SHARE, SHARES, score_test


def your_draws_recipe(
    rng: np.random.Generator,
    simulated: bool,
    sampler: Callable,
    n: int,
    burn_in: int,
    kept_draws: np.ndarray,
    cdf_at_draws: np.ndarray,
    support: np.ndarray,
    outside: int,
) -> None:
    if simulated:
        x = sampler(n, rng)  # put your own draws here
        x = x[len(x) * burn_in // 100 :]  # the burn-in is a percentage
        u = stats.gamma(3, scale=1 / 2).cdf(x)  # and your target's CDF here
    else:
        x = kept_draws
        u = cdf_at_draws  # the target's F at each draw

    z, _, p = np.transpose([score_test(u, degree) for degree in range(1, 9)])
    tail = np.minimum(u, 1 - u)[~np.isin(x, support)]  # rounding can put a right draw on an end of the support
    p_farthest = 2 * len(u) * tail.min(initial=1)  # a bound that holds under any dependence
    if outside:
        print("p_value =", 0)  # a draw lies where the density is 0
    else:
        print("p_value =", min(1, *(p / SHARES), p_farthest / FARTHEST_SHARE))  # each has its share of the level
    print("z_location =", z[0])
    print("z_spread =", z[1])
    print("mean =", x.mean())
