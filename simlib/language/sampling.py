"""Runs a model's chains: by default until their diagnostics pass, or else with one of the course's samplers."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from simlib import diagnostics, mcmc
from simlib.language import problems
from simlib.language.chains import Chains, Record
from simlib.language.density import Density
from simlib.progress import watched

HIGHEST_RHAT = 1.01
_MOST_VALUES = 4_000_000
_MOST_DRAWS = 5000
_RETRIES = 3
_ACCEPTANCE = {"random-walk": 0.3, "adaptive": 0.3, "mala": 0.57, "hmc": 0.8, "nuts": 0.8}
SAMPLERS = ("auto", *_ACCEPTANCE)
_LEAPS = 10


class Run(NamedTuple):
    """The steps that were kept, the points that they began from, and the tuning that they had."""

    record: Record
    start: np.ndarray
    warm_up: int
    step: float
    leaps: int
    summaries: list[diagnostics.Summary]


def summarised(values: np.ndarray) -> list[diagnostics.Summary]:
    """The diagnostics of each coordinate of values shaped (step, chain, coordinate)."""
    return [diagnostics.summary(draws.T) for draws in np.moveaxis(values, 2, 0)]


def shortfall(summaries: list[diagnostics.Summary], ess: float) -> float:
    """About how many times longer the run must be to pass. Under 1, it has passed."""
    needs = [((s.rhat - 1) / (HIGHEST_RHAT - 1), ess / s.ess_bulk, 0.4 * ess / s.ess_tail) for s in summaries]
    return float(np.nan_to_num(needs, nan=0, posinf=100).max())


def automatic(
    density: Density, x: np.ndarray, natural: Callable, ess: float, budget: float, rng: np.random.Generator
) -> Run:
    """Warms up, then samples in ever longer stretches. After a divergence it starts again with a smaller step."""
    limit = density.spent + budget
    chains = Chains(density, x, rng)
    chains.warm_up(limit - budget / 2)
    is_hopeless = problems.improper(density, chains.state[0]) is not None
    most = min(_MOST_DRAWS, _MOST_VALUES // x.size)
    retries = 1 if problems.funnel(density) else _RETRIES  # small steps would hide a funnel's neck, not explore it
    record = None
    while True:
        if record is None:
            start, warm_up = chains.state[0], chains.steps_taken
            record = chains.run(min(max(math.ceil(1.8 * ess / len(x)), 100), most), limit)
        can_go_on = density.spent < limit and not is_hopeless
        if record.divergent.any() and can_go_on and retries and density.spent < limit - budget / 2:
            retries -= 1
            chains.step *= 0.6
            record = None
            continue
        values = natural(record.points)
        summaries = summarised(values)
        short = shortfall(summaries, ess)
        drawn = len(values)
        is_split = any(s.rhat > 1.2 and problems.modes(values[:, :, i].T) for i, s in enumerate(summaries))
        confounded = problems.unidentified(density, record.points[-50:]) if short > 20 else None
        will_warn = is_split or record.divergent.any() or (confounded and confounded.serious)  # however long it runs
        if short < 1 or drawn >= most or not can_go_on or (will_warn and drawn >= 300):
            return Run(record, start, warm_up, float(chains.step[0]), chains.leaps, summaries)
        more = math.ceil(drawn * min(max(1.15 * short - 1, 0.3), 2))
        record = record.followed_by(chains.run(min(more, most - drawn), limit))


def from_the_course(
    density: Density,
    x: np.ndarray,
    natural: Callable,
    sampler: str,
    draws: int,
    step: float | None,
    budget: float,
    rng: np.random.Generator,
) -> Run:
    """One chain after another, each with as long a warm-up as its draws. A pilot finds the step if none is given."""

    def rounded(points: np.ndarray) -> np.ndarray:
        points = np.array(points, dtype=float)
        points[..., density.whole] = np.rint(points[..., density.whole])
        return points

    def log_f(point: np.ndarray) -> float:
        return density.log(rounded(point)[None])[0]

    def gradient(point: np.ndarray) -> np.ndarray:
        return density.gradient(rounded(point)[None])[0]

    def chain(start: np.ndarray, n: int, size: float, evaluations: float) -> mcmc.Chain:
        match sampler:
            case "random-walk":
                return mcmc.random_walk(log_f, start, n, scale=size, rng=rng)
            case "adaptive":
                return mcmc.adaptive_metropolis(log_f, start, n, scale=size, epsilon=1e-6 * size**2, rng=rng)
            case "mala":
                return mcmc.mala(log_f, gradient, start, n, h=size**2, rng=rng)
            case "hmc":
                return mcmc.hmc(log_f, gradient, start, n, epsilon=size, leaps=_LEAPS, rng=rng)
        return mcmc.nuts(log_f, gradient, start, n, epsilon=size, max_depth=8, budget=evaluations, rng=rng)

    allowed = budget / density.gradient_cost(1) / len(x)
    if step is None:
        step, point = 0.1, x[0]
        for turn in range(20):
            pilot = chain(point, 5 if sampler in ("hmc", "nuts") else 25, step, 100)
            rate = pilot.steps.get("accept_probability", pilot.accepted).mean()
            step *= math.exp(4 * (rate - _ACCEPTANCE[sampler]) / math.sqrt(turn + 1)) if rate > 0.01 else 0.3
            point = pilot.draws[-1]
    each = {"mala": 2, "hmc": _LEAPS + 1}.get(sampler, 1)
    n = max(min(2 * draws, int(allowed / each), _MOST_VALUES // x.size), 8)
    runs = [chain(start, n, step, max(allowed, 8 * 2**8)) for start in watched(x)]
    end = min(map(len, runs))
    first = end // 2

    def gathered(name: str, otherwise: Callable[[mcmc.Chain], np.ndarray]) -> np.ndarray:
        return np.stack([(run.steps[name] if name in run.steps else otherwise(run))[first:end] for run in runs], axis=1)

    points = rounded(gathered("", lambda run: run.draws))
    record = Record(
        points=points,
        heights=np.empty(0),
        slopes=np.empty(0),
        proposals=rounded(gathered("proposal", lambda run: run.draws)),
        log_ratios=gathered("log_ratio", lambda run: np.where(run.accepted, 0, -np.inf)),
        u=gathered("u", lambda run: np.full(len(run), 0.5)),
        divergent=gathered("divergent", lambda run: np.zeros(len(run), dtype=bool)),
    )
    start = rounded(np.array([run.draws[first - 1] for run in runs]))
    return Run(record, start, first, step, _LEAPS if sampler == "hmc" else 0, summarised(natural(points)))
