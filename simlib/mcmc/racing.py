"""Samplers compared at equal cost: each has the same number of evaluations, and tunes itself out of them."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.errors import SimulationError
from simlib.mcmc.adaptive import adaptive_metropolis
from simlib.mcmc.chain import Chain, DivergenceError
from simlib.mcmc.hamiltonian import hmc
from simlib.mcmc.hastings import independence
from simlib.mcmc.langevin import mala, unadjusted_langevin
from simlib.mcmc.metropolis import random_walk
from simlib.mcmc.no_u_turn import nuts
from simlib.progress import watched
from simlib.target import Target

_PILOT_SHARE = 0.25
_LEAST_BUDGET = 1000
_LEAPS = 7
_DEPTH = 6


def tune(run: Callable[..., tuple], points: np.ndarray, size: float, acceptance: float, budget: int) -> tuple:
    """Ten rounds of pilot runs that steer the step size towards a rate of acceptance, by Robbins-Monro.
    `run(start, size, budget)` gives its draws, their mean probability of acceptance, and the evaluations spent."""
    log_size = math.log(size)
    pilot = []
    spent = turns = 0
    last = 0.0
    for _ in range(10):
        draws, rates, costs = zip(*[run(start, math.exp(log_size), budget // 10) for start in points])
        surplus = float(np.mean(rates)) - acceptance
        turns += surplus * last < 0  # Kesten's rule: the corrections shrink only once they start to overshoot
        log_size += 2 * surplus / (1 + turns)
        last = surplus
        points = np.array([chain[-1] for chain in draws])
        pilot.append(np.concatenate(draws))
        spent += sum(costs)
    return points, math.exp(log_size), np.concatenate(pilot[3:]), spent


@dataclass(frozen=True)
class Leg:
    """One stretch of one chain: from `start`, with steps of about `size`, using at most `budget` evaluations.

    `pilot` holds the later draws of the pilot runs, (n, d); it is empty while they are being made.
    """

    target: Target
    start: np.ndarray
    size: float
    budget: int
    pilot: np.ndarray
    rng: np.random.Generator


@dataclass(frozen=True)
class Sampler:
    """How a sampler runs a leg. Its size is tuned towards the rate `acceptance` by runs of `pilot`, or of itself.

    `exact` is false for a sampler whose draws tend to something other than the target.
    """

    run: Callable[[Leg], Chain]
    acceptance: float
    pilot: Callable[[Leg], Chain] | None = None
    exact: bool = True


@dataclass(frozen=True)
class Entry:
    """One sampler's race: its `chains` after the pilot, the step `size`, and all its `evaluations`, pilot included.

    If it blew up, it has no chains.
    """

    chains: tuple[Chain, ...]
    size: float
    evaluations: int

    @property
    def draws(self) -> np.ndarray:
        """(chain, draw, coordinate), with every chain cut to the length of the shortest."""
        n = min((len(chain.draws) for chain in self.chains), default=0)
        return np.array([chain.draws[:n] for chain in self.chains]) if n else np.empty((0, 0, 0))


def _random_walk(leg: Leg) -> Chain:
    return random_walk(leg.target.log_density, leg.start, leg.budget - 1, scale=leg.size, rng=leg.rng)


def _independence(leg: Leg) -> Chain:
    """g is Student's t with 3 degrees of freedom, placed and shaped like the pilot draws."""
    d = leg.start.size
    centre = leg.pilot.mean(axis=0)
    root = np.linalg.cholesky(np.atleast_2d(np.cov(leg.pilot.T)) + 1e-4 * leg.size**2 * np.eye(d))

    def draw(n: int, rng: np.random.Generator) -> np.ndarray:
        return centre + rng.standard_normal((n, d)) @ root.T / np.sqrt(rng.chisquare(3, (n, 1)) / 3)

    def log_g(y: np.ndarray) -> np.ndarray:
        return -(3 + d) / 2 * np.log1p((((y - centre) @ np.linalg.inv(root).T) ** 2).sum(axis=1) / 3)

    return independence(leg.target.log_density, leg.start, leg.budget - 1, draw=draw, log_g=log_g, rng=leg.rng)


def _adaptive(leg: Leg) -> Chain:
    epsilon = 1e-4 * leg.size**2
    n = leg.budget - 1
    return adaptive_metropolis(
        leg.target.log_density, leg.start, n, scale=leg.size, epsilon=epsilon, beta=0.05, rng=leg.rng
    )


def _ula(leg: Leg) -> Chain:
    """With nothing to reject its bad steps, it takes them half as long as MALA's."""
    return unadjusted_langevin(leg.target.gradient, leg.start, leg.budget - 1, h=(leg.size / 2) ** 2, rng=leg.rng)


def _mala(leg: Leg, truncate: float = math.inf) -> Chain:
    n = (leg.budget - 3) // 2
    return mala(
        leg.target.log_density, leg.target.gradient, leg.start, n, h=leg.size**2, truncate=truncate, rng=leg.rng
    )


def _malta(leg: Leg) -> Chain:
    """The drift is never longer than the noise usually is."""
    return _mala(leg, truncate=2 * math.sqrt(leg.start.size) / leg.size)


def _hmc(leg: Leg) -> Chain:
    n = (leg.budget - 2) // (_LEAPS + 1)
    return hmc(leg.target.log_density, leg.target.gradient, leg.start, n, epsilon=leg.size, leaps=_LEAPS, rng=leg.rng)


def _nuts(leg: Leg) -> Chain:
    """It stops while there is still room for its longest path, so that it never overspends."""
    depth = min(_DEPTH, int(math.log2(leg.budget)) - 2)
    room = leg.budget - 2 ** (depth + 1)
    return nuts(
        leg.target.log_density,
        leg.target.gradient,
        leg.start,
        leg.budget // 2,
        epsilon=leg.size,
        max_depth=depth,
        budget=room,
        rng=leg.rng,
    )


#: The samplers that can race. A new one joins by being listed here.
SAMPLERS: dict[str, Sampler] = {
    "random-walk": Sampler(_random_walk, 0.35),
    "independence": Sampler(_independence, 0.35, pilot=_random_walk),
    "adaptive": Sampler(_adaptive, 0.35, pilot=_random_walk),
    "ula": Sampler(_ula, 0.574, pilot=_mala, exact=False),
    "mala": Sampler(_mala, 0.574),
    "malta": Sampler(_malta, 0.574),
    "hmc": Sampler(_hmc, 0.85),
    "nuts": Sampler(_nuts, 0.85),
}


@checks.public
def race(
    target: Target,
    starts: ArrayLike,
    budget: int,
    *,
    samplers: Iterable[str] | None = None,
    stretch: float = 1.0,
    rng: np.random.Generator,
) -> dict[str, Entry]:
    """Run the named `SAMPLERS`, or all, from the same starts, with `budget` evaluations of f or its gradient a chain.

    A quarter of the budget goes on pilot runs, which tune the step size and serve as burn-in. `stretch` then
    multiplies the tuned size. A sampler's result doesn't depend on which others race.

    >>> entries = simlib.mcmc.race(simlib.targets.named("two-hills"), [[0, 0], [3, 3]], 2000, rng=rng)
    >>> all(3700 < entry.evaluations <= 4000 for entry in entries.values() if entry.chains)
    True
    """
    checks.positive(stretch=stretch)
    if budget < _LEAST_BUDGET:
        raise SimulationError("race_budget", "A race needs at least {least} evaluations a chain.", least=_LEAST_BUDGET)
    generators = dict(zip(SAMPLERS, rng.spawn(len(SAMPLERS)), strict=True))
    entries = {}
    for name in watched(list(SAMPLERS if samplers is None else samplers)):
        if name not in SAMPLERS:
            raise SimulationError("unknown_sampler", "No sampler is listed as '{name}'.", name=name)
        sampler = SAMPLERS[name]
        generator = generators[name]
        points = np.array(starts, dtype=float).reshape(-1, target.dimension)
        points, size, pilot, spent = _tune(sampler, target, points, int(budget * _PILOT_SHARE), generator)
        left = budget - math.ceil(spent / len(points))
        chains = []
        try:
            for start in watched(points):
                chains.append(sampler.run(Leg(target, start, size * stretch, left, pilot, generator)))
                spent += chains[-1].evaluations
        except DivergenceError as error:
            chains = []
            spent += error.chain.evaluations
        entries[name] = Entry(tuple(chains), size * stretch, spent)
    return entries


def _tune(
    sampler: Sampler, target: Target, points: np.ndarray, budget: int, rng: np.random.Generator
) -> tuple[np.ndarray, float, np.ndarray, int]:
    """The last points, the tuned size, the later draws of the pilot runs and the evaluations spent."""

    def run(start: np.ndarray, size: float, budget: int) -> tuple[np.ndarray, float, int]:
        chain = (sampler.pilot or sampler.run)(Leg(target, start, size, budget, np.empty((0, target.dimension)), rng))
        return chain.draws, _accept_probability(chain), chain.evaluations

    return tune(run, points, first_size(target), sampler.acceptance, budget)


def first_size(target: Target) -> float:
    """The step size that tuning starts from."""
    return min(high - low for low, high in target.plot_range) / 10


def _accept_probability(chain: Chain) -> float:
    if "log_ratio" in chain.steps:
        return float(np.exp(np.minimum(chain.steps["log_ratio"], 0)).mean())
    return float(chain.steps.get("accept_probability", chain.accepted).mean())
