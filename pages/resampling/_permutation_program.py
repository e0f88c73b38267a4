"""The recipe of the permutation lab's Code view."""

from collections.abc import Callable
from typing import Any

import numpy as np

from simlib.resampling.permutation import monte_carlo_p, shuffled_statistics

PERMUTATION_PLOT = """plt.hist(t_star[np.isfinite(t_star)], bins=50, density=True)
plt.axvline(t, color="black")
plt.xlabel("T*, the statistic of a shuffle")
plt.ylabel("density")"""


def permutation_recipe(
    rng: np.random.Generator, x: Any, y: Any, contrast: Callable, shuffle: Callable, B: int, alternative: str
) -> None:
    t = contrast(x, y)
    t_star = np.array([value for value, _, _ in shuffled_statistics(contrast, shuffle, x, y, B, rng)])
    t_star = t_star[~np.isnan(t_star)]
    slack = 1e-8 * np.median(np.abs(t_star - t))  # a tie counts, even if rounding hides it
    if alternative == "two-sided":
        p = monte_carlo_p(np.abs(t_star) >= abs(t) - slack)
    elif alternative == "greater":
        p = monte_carlo_p(t_star >= t - slack)
    elif alternative == "less":
        p = monte_carlo_p(t_star <= t + slack)
    else:
        p = min(2 * monte_carlo_p(t_star >= t - slack), 2 * monte_carlo_p(t_star <= t + slack), 1)
    print("statistic =", t)
    print("p_value =", p)
