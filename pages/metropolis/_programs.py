"""The recipes of this chapter's Code views."""

# A listing keeps one branch of an `if` statement, and all of a conditional expression.

from collections.abc import Callable

import numpy as np
from scipy import stats

from simlib.mcmc.adaptive import adaptive_walk, singular_cholesky
from simlib.mcmc.hastings import as_if_symmetric, hastings, independence_sampler
from simlib.mcmc.metropolis import metropolis
from simlib.mcmc.proposals import bounded, in_the_plane, leaning, log_normal, redrawn
from simlib.mcmc.tempering import tempering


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


def scaling_recipe(
    rng: np.random.Generator,
    dimension: int,
    ell: float,
    narrow: float,
    matched: bool,
    n: int,
    chains: int,
    burn_in: int,
) -> None:
    sd = np.ones(dimension)
    if narrow > 1 and dimension > 1:
        sd[-1] = 1 / narrow

    def log_f(x: np.ndarray) -> float:
        return -np.sum((x / sd) ** 2) / 2

    if matched:
        scale = ell / np.sqrt(dimension) * sd  # each coordinate's step is in proportion to its spread
    else:
        scale = ell / np.sqrt(dimension)
    draws = []
    for start in sd * rng.standard_normal((chains, dimension)):  # each chain starts from a draw of the target
        jumps = scale * rng.standard_normal((n, dimension))
        uniforms = 1 - rng.random(n)  # never 0, so that each has a logarithm
        draws.append([(x[0], accepted) for x, _, _, accepted in metropolis(log_f, start, jumps, uniforms)])

    kept = np.array(draws)[:, n * burn_in // 100 :]  # the burn-in is a percentage
    first = kept[:, :, 0]
    print("acceptance =", kept[:, :, 1].mean())
    print("efficiency =", dimension * np.mean(np.diff(first) ** 2))  # d times a coordinate's mean squared jump


def hastings_recipe(
    rng: np.random.Generator,
    log_f: Callable,
    starts: np.ndarray,
    dimension: int,
    proposal: str,
    correction: bool,
    scale: float,
    limit: float,
    n: int,
    burn_in: int,
    thin: int,
) -> None:
    if proposal == "log-normal":
        propose, log_q = log_normal(scale)
    elif proposal == "redrawn":
        propose, log_q = redrawn(scale)
    elif proposal == "leaning":
        propose, log_q = leaning(scale)
    else:
        propose, log_q = bounded(limit)
    if dimension == 2:
        propose, log_q = in_the_plane(propose, log_q, scale)
    if not correction:
        log_q = as_if_symmetric  # delete this line to put the correction back
    draws = []
    for start in starts:
        uniforms = 1 - rng.random(n)  # never 0, so that each has a logarithm
        draws.append([x for x, *_ in hastings(log_f, start, propose, log_q, uniforms, rng)])

    kept = np.array(draws)[:, n * burn_in // 100 :: thin]  # the burn-in is a percentage
    if dimension == 1:
        print("mean_x =", kept.mean())
    else:
        print("mean_x =", kept[:, :, 0].mean())


def independence_recipe(
    rng: np.random.Generator,
    log_f: Callable,
    starts: np.ndarray,
    proposal: str,
    centre: np.ndarray,
    scale: float,
    n: int,
    burn_in: int,
    thin: int,
) -> None:
    if proposal == "t":
        g = stats.t(3, centre, scale)
    else:
        g = stats.norm(centre, scale)
    draws = []
    decisions = []
    for start in starts:
        proposals = g.rvs((n, len(start)), random_state=rng)  # they don't depend on where the chain is
        log_gs = g.logpdf(proposals).sum(axis=1)
        uniforms = 1 - rng.random(n)  # never 0, so that each has a logarithm
        steps = list(independence_sampler(log_f, start, g.logpdf(start).sum(), proposals, log_gs, uniforms))
        draws.append([x for x, *_ in steps])
        decisions.append([accepted for _, _, _, accepted, _ in steps])

    kept = np.array(draws)[:, n * burn_in // 100 :: thin]  # (chain, draw, coordinate); the burn-in is a percentage
    print("mean_x =", kept[:, :, 0].mean())
    print("variance_x =", kept[:, :, 0].var(ddof=1))
    print("acceptance =", np.array(decisions)[:, n * burn_in // 100 :].mean())


def adaptive_recipe(
    rng: np.random.Generator,
    log_f: Callable,
    starts: np.ndarray,
    method: str,
    scale: float,
    wait: int,
    epsilon: float,
    beta: float,
    memory: float,
    n: int,
    burn_in: int,
    thin: int,
) -> None:
    root: Callable
    if method == "haario":
        root = np.linalg.cholesky
    else:
        root = singular_cholesky  # with ε = 0, nothing keeps Σ from being singular
    draws = []
    for start in starts:
        normals = rng.standard_normal((n, len(start)))
        uniforms = 1 - rng.random(n)  # never 0, so that each has a logarithm
        fixed = (np.arange(n) < wait) | (rng.random(n) < beta)  # the first steps, and a share β of the rest
        steps = adaptive_walk(log_f, start, scale, epsilon, memory, normals, uniforms, fixed, root)
        draws.append([x for x, *_ in steps])

    kept = np.array(draws)[:, n * burn_in // 100 :: thin]  # (chain, draw, coordinate); the burn-in is a percentage
    print("mean_x =", kept[:, :, 0].mean())
    print("variance_x =", kept[:, :, 0].var(ddof=1))


def normal_posterior_recipe(
    rng: np.random.Generator,
    size: int,
    arithmetic: str,
    scale_mu: float,
    scale_variance: float,
    start: tuple[float, ...],
    n: int,
    chains: int,
    burn_in: int,
    thin: int,
) -> None:
    data = 5 + 2 * np.random.default_rng(0).standard_normal(size)
    if arithmetic == "logs":
        centre = data.mean()
        squares = np.sum((data - centre) ** 2)

    def log_f(point: np.ndarray) -> float:
        mu, variance = point
        if variance <= 0:  # so such a proposal is always rejected
            return -np.inf
        if arithmetic == "logs":
            log_likelihood = -size / 2 * np.log(variance) - (squares + size * (centre - mu) ** 2) / (2 * variance)
        else:
            densities = np.exp(-((data - mu) ** 2) / (2 * variance)) / np.sqrt(2 * np.pi * variance)
            log_likelihood = np.log(np.prod(densities))  # the mistake: below 5e-324 the product is 0
        log_prior = -3 * np.log(variance) - 5 / variance  # flat for μ, and inverse gamma (2, 5) for σ²
        return log_likelihood + log_prior

    draws = np.full((chains, n, 2), np.nan)
    for chain in range(chains):
        if arithmetic == "product":
            if log_f(np.array(start)) == -np.inf:  # the first ratio would divide by zero, so there are no draws
                break
        jumps = np.array([scale_mu, scale_variance]) * rng.standard_normal((n, 2))
        uniforms = 1 - rng.random(n)  # never 0, so that each has a logarithm
        draws[chain] = [x for x, *_ in metropolis(log_f, np.array(start), jumps, uniforms)]

    kept = draws[:, n * burn_in // 100 :: thin]  # the burn-in is a percentage
    print("mean_mu =", kept[:, :, 0].mean())
    print("mean_variance =", kept[:, :, 1].mean())


def tempering_recipe(
    rng: np.random.Generator,
    log_f: Callable,
    starts: np.ndarray,
    hottest: float,
    rungs: int,
    keep: str,
    scale: float,
    n: int,
    burn_in: int,
    thin: int,
) -> None:
    T = hottest ** np.linspace(0, 1, rungs)
    kept = []
    for start in starts:  # a ladder from each
        jumps = scale * np.sqrt(T)[:, None] * rng.standard_normal((n, rungs, len(start)))
        uniforms = 1 - rng.random((n, 2, rungs))  # for the steps and for the swaps
        sweeps = tempering(log_f, [start] * rungs, T, jumps, uniforms)
        if keep == "coldest":
            draws = [states[0] for states, *_ in sweeps]  # only the coldest rung follows f
        else:
            draws = [states[rng.integers(rungs)] for states, *_ in sweeps]  # WRONG: only states[0] follows f
        kept += draws[n * burn_in // 100 :: thin]  # the burn-in is a percentage

    x = np.array(kept)[:, 0]
    print("mean_x =", x.mean())
    print("variance_x =", x.var(ddof=1))
