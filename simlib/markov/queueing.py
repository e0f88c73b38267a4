"""The single-server queue with Poisson arrivals and exponential services, M/M/1."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from simlib import checks
from simlib.progress import watched


def lindley(services: Iterable[float], gaps: Iterable[float]) -> Iterator[float]:
    """Yields each customer's wait, from their service times and the gap from each arrival to the next."""
    wait = 0.0  # the first customer finds the server free
    for service, gap in zip(services, gaps):
        yield wait
        wait = max(0.0, wait + service - gap)  # the work that is left when the next one comes


@dataclass(frozen=True)
class Queue:
    """Each customer's wait before being served, their service time, and the gap until the next one arrives."""

    waits: np.ndarray
    services: np.ndarray
    gaps: np.ndarray


@checks.public
def single_server(rate: float, service_rate: float, customers: int, *, rng: np.random.Generator) -> Queue:
    """A queue that starts empty and serves in order of arrival, by Lindley's recursion. Its waits are correlated.

    >>> round(float(simlib.markov.single_server(0.5, 1, 50_000, rng=rng).waits.mean()))
    1
    """
    checks.positive(rate=rate, service_rate=service_rate)
    checks.at_least(1, customers=customers)
    services = rng.exponential(1 / service_rate, customers)
    gaps = rng.exponential(1 / rate, customers)
    waits = np.fromiter(watched(lindley(services.data, gaps.data), customers), float)
    return Queue(waits, services, gaps)


def wait_moments(rate: float, service_rate: float) -> tuple[float, float, float]:
    """In the long run: the mean wait, its variance, and n times the variance of the mean of n waits (Daley 1968).

    They are nan for a queue that never settles.
    """
    load = rate / service_rate
    if load >= 1:
        return math.nan, math.nan, math.nan
    spare = service_rate - rate
    of_mean = load * (2 + 5 * load - 4 * load**2 + load**3) / (spare * (1 - load)) ** 2
    return load / spare, load * (2 - load) / spare**2, of_mean
