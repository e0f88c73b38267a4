"""The recipes of this chapter's Code views."""

from collections.abc import Callable

import numpy as np

from simlib.mcmc.hamiltonian import hamiltonian
from simlib.mcmc.langevin import adjusted_langevin, langevin, truncated
from simlib.mcmc.no_u_turn import no_u_turn


def log_f(x: np.ndarray) -> float:
    """The standard normal, in any dimension."""
    return -np.dot(x, x) / 2


def grad(x: np.ndarray) -> np.ndarray:
    return -x


def unadjusted_recipe(
    rng: np.random.Generator,
    log_f: Callable,
    grad: Callable,
    starts: np.ndarray,
    h: float,
    n: int,
    burn_in: int,
    thin: int,
) -> None:
    draws = []
    for start in starts:
        noises = np.sqrt(h) * rng.standard_normal((n, len(start)))
        draws.append([x for x, _ in langevin(grad, start, h, noises)])

    kept = np.array(draws)[:, n * burn_in // 100 :: thin]  # (chain, draw, coordinate); the burn-in is a percentage
    print("variance_x =", kept[:, :, 0].var(ddof=1))
    print("mean_x =", kept[:, :, 0].mean())


def adjusted_recipe(
    rng: np.random.Generator,
    log_f: Callable,
    grad: Callable,
    starts: np.ndarray,
    spread: str,
    corner: np.ndarray,
    dimension: int,
    chains: int,
    method: str,
    h: float,
    truncate: float,
    n: int,
    burn_in: int,
    thin: int,
) -> None:
    if method == "malta":
        slope = truncated(grad, truncate)
    draws = []
    decisions = []
    for chain in range(chains):
        if spread == "scattered":
            start = rng.standard_normal(dimension)
        elif spread == "repeated":
            start = np.resize(corner, dimension)
        else:
            start = starts[chain]
        noises = np.sqrt(h) * rng.standard_normal((n, len(start)))
        uniforms = 1 - rng.random(n)  # never 0, so that each has a logarithm
        if method == "malta":
            steps = list(adjusted_langevin(log_f, slope, start, h, noises, uniforms))
        else:
            steps = list(adjusted_langevin(log_f, grad, start, h, noises, uniforms))
        draws.append([x for x, *_ in steps])
        decisions.append([accepted for _, _, _, accepted, *_ in steps])

    kept = np.array(draws)[:, n * burn_in // 100 :: thin]  # (chain, draw, coordinate); the burn-in is a percentage
    print("variance_x =", kept[:, :, 0].var(ddof=1))
    print("acceptance =", np.array(decisions)[:, n * burn_in // 100 :].mean())


def hamiltonian_recipe(
    rng: np.random.Generator,
    log_f: Callable,
    grad: Callable,
    starts: np.ndarray,
    method: str,
    epsilon: float,
    leaps: int,
    max_depth: int,
    n: int,
    burn_in: int,
    thin: int,
) -> None:
    draws = []
    for start in starts:
        momenta = rng.standard_normal((n, len(start)))
        if method == "hmc":
            uniforms = 1 - rng.random(n)  # never 0, so that each has a logarithm
            steps = hamiltonian(log_f, grad, start, epsilon, leaps, momenta, uniforms)
        else:
            steps = no_u_turn(log_f, grad, start, epsilon, max_depth, momenta, rng.random)
        draws.append([x for x, *_ in steps])

    kept = np.array(draws)[:, n * burn_in // 100 :: thin]  # (chain, draw, coordinate); the burn-in is a percentage
    print("mean_x =", kept[:, :, 0].mean())
    print("variance_x =", kept[:, :, 0].var(ddof=1))
