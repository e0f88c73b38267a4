"""The recipes of this chapter's Code views."""

from collections.abc import Callable

import numpy as np

from simlib.markov.arrivals import by_gaps, by_thinning, by_uniforms
from simlib.markov.finite import law_steps, walk_steps
from simlib.markov.metropolis import metropolis_steps
from simlib.markov.processes import autoregression_steps, simple_walk_steps
from simlib.markov.queueing import lindley

FINITE_PLOT = """labels = [str(i + 1) for i in range(len(P))]
plt.bar(labels, shares, label="share of the time")
plt.plot(labels, laws[-1], "ko", label=f"law after {power} steps")
plt.xlabel("state")
plt.ylabel("probability")
plt.legend()"""

METROPOLIS_PLOT = """labels = [str(i + 1) for i in range(len(b))]
plt.bar(labels, shares, label="share of the time")
plt.plot(labels, b / b.sum(), "ko", label="target")
plt.xlabel("state")
plt.ylabel("probability")
plt.legend()"""

PROCESSES_PLOT = """plt.plot(x[:, :20], linewidth=0.8)
plt.xlabel("step")
plt.ylabel("x")"""

ARRIVALS_PLOT = """for times in arrivals[:8]:
    plt.step([0, *times, horizon], [*range(len(times) + 1), len(times)], where="post")
plt.xlabel("t")
plt.ylabel("arrivals so far")"""

QUEUE_PLOT = """plt.plot(waits[:1000])
plt.xlabel("customer")
plt.ylabel("wait")"""


def finite_recipe(rng: np.random.Generator, P: np.ndarray, start: int, n: int, power: int) -> None:
    states = list(walk_steps(P, start, rng.random(n)))  # Python counts the states from 0
    shares = np.bincount(states, minlength=len(P)) / n
    for i, share in enumerate(shares):
        print(f"share_{i + 1} =", share)

    laws = list(law_steps(P, np.eye(len(P))[start], power))  # where the chain may be at first, with no draws


def metropolis_recipe(
    rng: np.random.Generator, ratio_of: Callable, b: np.ndarray, Q: np.ndarray, start: int, n: int
) -> None:
    picks, uniforms = rng.random((2, n))
    states, _, _, accepted = zip(*metropolis_steps(ratio_of, b, Q, start, picks, uniforms))
    shares = np.bincount(states, minlength=len(b)) / n  # Python counts the states from 0
    for i, share in enumerate(shares):
        print(f"share_{i + 1} =", share)
    print("acceptance =", np.mean(accepted))


def processes_recipe(
    rng: np.random.Generator, process: str, p: float, phi: float, sigma: float, start: int, n: int, paths: int
) -> None:
    first = np.full(paths, start)
    if process == "random-walk":
        steps = simple_walk_steps(first, p, rng.random((n, paths)))
    else:
        steps = autoregression_steps(first, phi, sigma, rng.standard_normal((n, paths)))
    x = np.array([first, *steps])  # a row for each step, and a column for each path
    print("mean =", x[-1].mean())
    print("variance =", x[-1].var(ddof=1))


def arrivals_recipe(
    rng: np.random.Generator,
    method: str,
    intensity: Callable,
    bound: float,
    rate: float,
    horizon: float,
    paths: int,
    at_most: int,
) -> None:
    arrivals = []
    for _ in range(paths):
        if method == "thinning":
            candidates, _, kept = by_thinning(intensity, bound, horizon, rng)
            arrivals.append(candidates[kept])
        elif method == "gaps":
            arrivals.append(by_gaps(rate, horizon, rng))
        else:
            arrivals.append(by_uniforms(rate, horizon, rng))

    counts = np.array([len(times) for times in arrivals])
    print("mean_count =", counts.mean())
    print("variance_count =", counts.var(ddof=1))
    print("probability =", np.mean(counts <= at_most))


def queue_recipe(rng: np.random.Generator, rate: float, service_rate: float, customers: int) -> None:
    services = rng.exponential(1 / service_rate, customers)  # NumPy takes the mean, and not the rate
    gaps = rng.exponential(1 / rate, customers)
    waits = np.array(list(lindley(services, gaps)))
    print("mean_wait =", waits.mean())
    print("no_wait =", np.mean(waits == 0))
