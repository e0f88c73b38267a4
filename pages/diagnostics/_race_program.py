"""The recipe of the race's Code view.

Each `run_` function runs one sampler from a start, with steps of about `size` and at most `budget` evaluations.
It gives its draws, their mean probability of acceptance, and the evaluations that it spent.
"""

from collections.abc import Callable, Iterable

import numpy as np

from simlib.diagnostics.convergence import split_rhat
from simlib.diagnostics.correlation import effective_size
from simlib.mcmc.adaptive import adaptive_walk
from simlib.mcmc.hamiltonian import hamiltonian
from simlib.mcmc.hastings import independence_sampler
from simlib.mcmc.langevin import adjusted_langevin, langevin, truncated
from simlib.mcmc.metropolis import metropolis
from simlib.mcmc.no_u_turn import no_u_turn
from simlib.mcmc.racing import tune

SCORES = (
    'plt.barh(list(efficiency), list(efficiency.values()))\nplt.xlabel("ESS / 1000 evaluations")\nplt.ylabel("sampler")'
)


def summed_up(steps: Iterable[tuple], cost: int) -> tuple:
    """A run's draws, its mean probability of acceptance, and its cost in evaluations."""
    draws, _, log_ratios, *_ = zip(*steps)
    return np.array(draws), np.nan_to_num(np.exp(np.minimum(log_ratios, 0))).mean(), cost


def race_recipe(
    rng: np.random.Generator,
    log_f: Callable,
    grad: Callable,
    starts: np.ndarray,
    first_size: float,
    samplers: tuple[str, ...],
    walks: bool,
    drifts: bool,
    budget: int,
    stretch: float,
) -> None:
    d = starts.shape[1]
    streams = rng.spawn(8)  # one for each sampler, so that none depends on which others race
    entrants: dict = {}  # each one's run, the run that tunes it, the rate of acceptance to aim at, and its stream

    if walks:

        def run_walk(start: np.ndarray, size: float, budget: int) -> tuple:
            n = budget - 1
            jumps = size * stream.standard_normal((n, d))
            return summed_up(metropolis(log_f, start, jumps, 1 - stream.random(n)), budget)

    if "random-walk" in samplers:
        entrants["random_walk"] = (run_walk, run_walk, 0.35, streams[0])

    if "independence" in samplers:

        def run_independence(start: np.ndarray, size: float, budget: int) -> tuple:
            n = budget - 1
            centre = pilot.mean(axis=0)  # g is Student's t with 3 degrees of freedom, shaped like the pilot draws
            root = np.linalg.cholesky(np.cov(pilot.T) + 1e-4 * size**2 * np.eye(d))
            t = stream.standard_normal((n, d)) / np.sqrt(stream.chisquare(3, (n, 1)) / 3)
            t_start = np.linalg.solve(root, start - centre)
            log_gx, *log_gs = -(3 + d) / 2 * np.log1p(np.sum(np.vstack([t_start, t]) ** 2, axis=1) / 3)
            steps = independence_sampler(log_f, start, log_gx, centre + t @ root.T, log_gs, 1 - stream.random(n))
            return summed_up(steps, budget)

        entrants["independence"] = (run_independence, run_walk, 0.35, streams[1])

    if "adaptive" in samplers:

        def run_adaptive(start: np.ndarray, size: float, budget: int) -> tuple:
            n = budget - 1
            normals = stream.standard_normal((n, d))
            uniforms = 1 - stream.random(n)
            fixed = (np.arange(n) < 100) | (stream.random(n) < 0.05)
            epsilon = 1e-4 * size**2
            steps = adaptive_walk(log_f, start, size, epsilon, np.inf, normals, uniforms, fixed, np.linalg.cholesky)
            return summed_up(steps, budget)

        entrants["adaptive"] = (run_adaptive, run_walk, 0.35, streams[2])

    if drifts:

        def run_mala(start: np.ndarray, size: float, budget: int, slope: Callable = grad) -> tuple:
            n = (budget - 3) // 2
            noises = size * stream.standard_normal((n, d))
            return summed_up(adjusted_langevin(log_f, slope, start, size**2, noises, 1 - stream.random(n)), 2 * n + 3)

    if "ula" in samplers:

        def run_ula(start: np.ndarray, size: float, budget: int) -> tuple:
            noises = size / 2 * stream.standard_normal((budget - 1, d))  # half MALA's step, since nothing is rejected
            return np.array([x for x, _ in langevin(grad, start, (size / 2) ** 2, noises)]), 1.0, budget

        entrants["ula"] = (run_ula, run_mala, 0.574, streams[3])

    if "mala" in samplers:
        entrants["mala"] = (run_mala, run_mala, 0.574, streams[4])

    if "malta" in samplers:

        def run_malta(start: np.ndarray, size: float, budget: int) -> tuple:
            return run_mala(start, size, budget, truncated(grad, 2 * np.sqrt(d) / size))

        entrants["malta"] = (run_malta, run_malta, 0.574, streams[5])

    if "hmc" in samplers:

        def run_hmc(start: np.ndarray, size: float, budget: int) -> tuple:
            n = (budget - 2) // 8  # a step costs 7 gradients and one density
            steps = hamiltonian(log_f, grad, start, size, 7, stream.standard_normal((n, d)), 1 - stream.random(n))
            return summed_up(steps, 8 * n + 2)

        entrants["hmc"] = (run_hmc, run_hmc, 0.85, streams[6])

    if "nuts" in samplers:

        def run_nuts(start: np.ndarray, size: float, budget: int) -> tuple:
            depth = min(6, int(np.log2(budget)) - 2)
            momenta = stream.standard_normal((budget // 2, d))
            draws = []
            rates = []
            cost = 2
            for x, path, discarded in no_u_turn(log_f, grad, start, size, depth, momenta, stream.random):
                errors = np.array([state.error for state in path + discarded])
                leaps = len(errors) - 1
                draws.append(x)
                rates.append((np.nansum(np.exp(-np.maximum(errors, 0))) - 1) / leaps)
                cost += 2 * leaps
                if cost >= budget - 2 ** (depth + 1):  # no room is left for the longest path
                    break
            return np.array(draws), np.mean(rates), cost

        entrants["nuts"] = (run_nuts, run_nuts, 0.85, streams[7])

    efficiency = {}
    for name, (run, pilot_run, acceptance, stream) in entrants.items():  # noqa: B007
        points, size, pilot, spent = tune(pilot_run, starts, first_size, acceptance, budget // 4)
        left = (budget * len(points) - spent) // len(points)
        chains, _, costs = zip(*[run(start, stretch * size, left) for start in points])
        shortest = min(len(chain) for chain in chains)
        kept = np.array([chain[:shortest] for chain in chains])
        rhats, scores = zip(*[split_rhat(kept[:, :, i]) for i in range(d)])
        ess = np.round(min(map(effective_size, scores)))  # of the worst coordinate
        efficiency[name] = 1000 * ess / (spent + sum(costs))
        print(f"efficiency_{name} =", round(efficiency[name], 1))
        print(f"mean_{name} =", kept[:, :, 0].mean())
        print(f"rhat_{name} =", max(rhats))
