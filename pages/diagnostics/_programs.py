"""The recipes of the Code views that diagnose a set of chains."""

from collections.abc import Callable

import numpy as np

from simlib.diagnostics.convergence import split_rhat
from simlib.diagnostics.correlation import effective_size
from simlib.mcmc.metropolis import metropolis

TRACES = 'plt.plot(kept.T, linewidth=0.6)\nplt.xlabel("draw")\nplt.ylabel("x")\nplt.title(f"R-hat = {rhat:.3f}")'


def many_chains_recipe(
    rng: np.random.Generator,
    log_f: Callable,
    starts: np.ndarray,
    variable: str,
    scale: float,
    n: int,
    burn_in: int,
    thin: int,
) -> None:
    draws = []
    for start in starts:
        jumps = scale * rng.standard_normal((n, len(start)))
        uniforms = 1 - rng.random(n)  # never 0, so that each has a logarithm
        if variable == "x":
            draws.append([point[0] for point, *_ in metropolis(log_f, start, jumps, uniforms)])
        else:
            draws.append([point[1] for point, *_ in metropolis(log_f, start, jumps, uniforms)])

    kept = np.array(draws)[:, n * burn_in // 100 :: thin]  # the burn-in is a percentage
    rhat, scores = split_rhat(kept)
    print("mean =", kept.mean())
    print("rhat =", rhat)
    print("ess_bulk =", np.round(effective_size(scores)))


def your_chains_recipe(
    rng: np.random.Generator, example: str, values: np.ndarray, chains: int, phi: float, burn_in: int, thin: int
) -> None:
    if example == "own":
        draws = values.reshape(chains, -1)  # a row for each chain
    else:
        noise = np.sqrt(1 - phi**2) * rng.standard_normal((1000, 4))
        x = rng.standard_normal(4)
        draws = np.empty((4, 1000))  # a row for each chain: put your own here
        for t in range(1000):
            x = phi * x + noise[t]  # four AR(1) chains whose law is N(0, 1)
            draws[:, t] = x
    if example == "shifted":
        draws[2] += 1.5
    elif example == "wider":
        draws[2] *= 3
    elif example == "drifting":
        draws += np.linspace(-1.5, 1.5, 1000)

    kept = draws[:, draws.shape[1] * burn_in // 100 :: thin]  # the burn-in is a percentage
    rhat, scores = split_rhat(kept)
    print("mean =", kept.mean())
    print("rhat =", rhat)
    print("ess_bulk =", effective_size(scores))
