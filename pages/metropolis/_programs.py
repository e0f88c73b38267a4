"""The recipes of this chapter's Code views."""

from collections.abc import Callable

import numpy as np

from simlib.mcmc.metropolis import metropolis


def random_walk_recipe(
    rng: np.random.Generator,
    log_f: Callable,
    starts: np.ndarray,
    scale: float,
    step: str,
    n: int,
    burn_in: int,
    thin: int,
) -> None:
    kept = []
    for start in starts:
        if step == "normal":
            jumps = scale * rng.standard_normal((n, len(start)))
        elif step == "uniform":
            jumps = scale * rng.uniform(-1, 1, (n, len(start)))
        else:
            jumps = scale * rng.standard_normal((n, len(start))) / np.sqrt(rng.chisquare(3, (n, 1)) / 3)
        uniforms = 1 - rng.random(n)  # never 0, so that each has a logarithm
        draws = [draw for draw, *_ in metropolis(log_f, start, jumps, uniforms)]
        if thin == 1:
            kept += draws[n * burn_in // 100 :]  # the burn-in is a percentage
        else:
            kept += draws[n * burn_in // 100 :: thin]  # the burn-in is a percentage

    x = np.array(kept)[:, 0]
    print("mean_x =", x.mean())
    print("variance_x =", x.var(ddof=1))
