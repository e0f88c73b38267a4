"""Finding an envelope c·g for a density: the least c, the best g, and what is drawn when c·g falls short."""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from scipy import optimize

from simlib import checks
from simlib.distribution import Distribution
from simlib.errors import SimulationError
from simlib.rejection.landscape import Bound, Landscape, LogDensity, landscape, on_line, weighted
from simlib.rejection.proposals import (
    Proposal,
    as_proposal,
    cauchy,
    exponential,
    gamma,
    laplace,
    normal,
    student,
    uniform,
)
from simlib.rejection.reach import ratio_bound, reach_of
from simlib.target.marginal import Marginal

ONE_SIDED = ("exponential", "gamma")


def families(shape: float, df: float) -> dict[str, Callable[[float, float], Proposal]]:
    """Each family of proposals, as a function of a location and a scale. `shape` is the gamma's, and `df` the t's."""
    return {
        "laplace": laplace,
        "normal": normal,
        "cauchy": cauchy,
        "exponential": exponential,
        "gamma": partial(gamma, shape),
        "t": partial(student, df),
    }


def bound(log_f: LogDensity, g: Distribution) -> Bound:
    """The least c for which f ≤ c·g, that is sup f/g, found numerically. It is infinite if no c will do.

    >>> least = simlib.rejection.bound(lambda x: -x**2 / 2 - np.log(2 * np.pi) / 2, simlib.rejection.laplace())
    >>> round(float(np.exp(least.log_c)), 6), round(abs(least.at), 4)
    (1.315489, 1.0)
    """
    g = as_proposal(g)
    return ratio_bound(landscape(on_line(log_f)), g)


@np.errstate(all="ignore")
def partial_bound(log_f: LogDensity, g: Distribution) -> float:
    """Where no c covers f, the log of a c that looks right: c·g covers 80% of f's mass, or all that g can reach."""
    target = on_line(log_f)
    g = as_proposal(g)
    bulk = landscape(target).bulk
    log_ratio = target.log_densities(bulk) - g.log_density(bulk)
    if not np.isfinite(log_ratio).any():
        raise SimulationError("envelope_misses", "The proposal puts no probability where the density is.")
    reached = ratio_bound(landscape(target), g, within_reach=True)
    return float(np.quantile(log_ratio[np.isfinite(log_ratio)], 0.8)) if reached.cause else reached.log_c


def finite(least: Bound) -> float:
    """The bound's `log_c`, or the reason why there is none."""
    if least.cause == "tail":
        raise SimulationError(
            "envelope_light_tails", "f/g has no bound as x → {at}: the proposal's tail is too light.", at=least.at
        )
    if least.cause == "pole":
        raise SimulationError("envelope_pole", "f/g has no bound near x = {at}.", at=least.at)
    if least.cause == "support":
        raise SimulationError("envelope_support", "g is 0 at x = {at}, where f is not.", at=least.at)
    return least.log_c


@np.errstate(all="ignore")
def best_proposal(log_f: LogDensity, family: str = "automatic", *, shape: float = 2.0, df: float = 3.0) -> Proposal:
    """The proposal of a family whose location and scale make c least.

    The families are "uniform", "laplace", "normal", "cauchy", "t" with `df` degrees of freedom, "exponential", and
    "gamma" with this `shape`. The last two start where f does.
    "automatic" takes a box if the support is bounded and the box needs under ten tries a draw; otherwise the better
    of Laplace and Cauchy. If no member of the family covers f, the result fits its central 80%, and `bound` says so.

    >>> simlib.rejection.best_proposal(simlib.Target.from_text("exp(-(x - 1000)^2/2)"))
    Proposal(family='laplace', location=1000.0, scale=1.0, tail_index=inf)
    """
    target = on_line(log_f)
    land, (low, high) = landscape(target), target.support[0]
    if family == "automatic":
        box = best_proposal(target, "uniform")
        if bound(target, box).log_c < target.log_normaliser + math.log(10):
            return box
        others = [best_proposal(target, name) for name in ("cauchy", "laplace")]
        preferred = [box, *others] if math.isfinite(high - low) else [*others, box]  # in case no c will do for any
        return min(preferred, key=lambda g: bound(target, g).log_c)
    if family == "uniform":
        first, last = target.plot_range[0]
        return uniform(low if math.isfinite(low) else first, high if math.isfinite(high) else last)
    makers = families(shape, df)
    if family not in makers:
        raise SimulationError(
            "rejection_option",
            "{name} is not one of {options}.",
            name=family,
            options=", ".join(["automatic", "uniform", *makers]),
        )
    start = low if math.isfinite(low) else target.plot_range[0][0]

    def member(location: float, scale: float) -> Proposal:
        return makers[family](start if family in ONE_SIDED else location, scale)

    g = _fitted(land, member, land.x[land.x > start] if family in ONE_SIDED else land.x, np.max)
    return _fitted(land, member, land.bulk[39:-39], np.mean) if bound(target, g).cause else g


def _fitted(
    land: Landscape, family: Callable[[float, float], Proposal], x: np.ndarray, summary: Callable[[np.ndarray], float]
) -> Proposal:
    """Minimises a summary of ln f/g at the points x, then takes round numbers if they do nearly as well."""
    log_f = land.target.log_densities(x)
    x, log_f = x[np.isfinite(log_f)], log_f[np.isfinite(log_f)] - land.target.log_density(land.target.start)

    def log_c(location: float, scale: float) -> float:
        return float(summary(weighted(log_f, -family(location, scale).log_density(x))))

    def placed(z: np.ndarray) -> tuple[float, float]:
        return land.centre + land.spread * float(z[0]), land.spread * math.exp(min(max(z[1], -12), 7))

    options = {"initial_simplex": [[0, 0], [0.3, 0.1], [0, 0.6]], "xatol": 1e-3, "fatol": 1e-4, "maxfev": 200}
    location, scale = placed(
        optimize.minimize(lambda z: log_c(*placed(z)), [0, 0], method="Nelder-Mead", options=options).x
    )
    least, decimals = log_c(location, scale), -math.floor(math.log10(1.05 * scale))
    for digits in range(decimals, decimals + 4):
        if log_c(*(rounded := (round(location, digits) + 0.0, round(scale, digits)))) < least + 0.002:
            return family(*rounded)
    return family(location, 1.001 * scale)


def golden_section(cost: Callable[[float], float], low: float, best: float, high: float) -> float:
    """The value between low and high whose cost is least, from a first guess. An infinite cost doesn't upset it."""
    least = cost(best)
    for _ in range(32):
        far = high if high - best > best - low else low
        trial = best + 0.382 * (far - best)  # try the wider side
        trial_cost = cost(trial)
        if trial_cost < least:
            low, high = (best, high) if trial > best else (low, best)
            best, least = trial, trial_cost
        else:
            low, high = (low, trial) if trial > best else (trial, high)
    return best


def tune(log_f: LogDensity, family: Callable[[float], Distribution], low: float, high: float) -> tuple[float, Bound]:
    """The parameter from `low` to `high`, both positive, whose proposal needs the least c; and that bound.

    >>> rate, least = simlib.rejection.tune(lambda x: -x**2 / 2, lambda r: simlib.rejection.laplace(0, 1 / r), 0.1, 9)
    >>> round(rate, 4)
    1.0
    """
    checks.positive(low=low)
    checks.interval(low, high)
    target = on_line(log_f)

    @cache
    def bound_at(value: float) -> Bound:
        return bound(target, family(value))

    tried = np.geomspace(low, high, 9)
    i = int(np.argmin([bound_at(value).log_c for value in tried]))
    finite(bound_at(tried[i]))
    best = golden_section(lambda value: bound_at(value).log_c, tried[max(i - 1, 0)], tried[i], tried[min(i + 1, 8)])
    return float(best), bound_at(best)


@np.errstate(all="ignore")
def clipped_law(log_f: LogDensity, g: Distribution, log_c: float) -> tuple[float, Marginal]:
    """The acceptance rate of rejection with any c, and the law of its draws, ∝ min(f, c·g), by quadrature."""
    target = on_line(log_f)
    land = landscape(target)
    g = as_proposal(g)
    location, scale = (g.location, g.scale) if isinstance(g, Proposal) else (g.centre, g.spread)
    around = location + scale * np.r_[-1, 1, np.sinh(np.linspace(-5, 5, 401))]
    around = np.append(around, reach_of(target, g).gaps)
    edges = np.unique(np.r_[land.x, around[(around > land.x[0]) & (around < land.x[-1])]])
    nodes, weights = np.polynomial.legendre.leggauss(6)
    half = np.diff(edges)[:, None] / 2
    x = edges[:-1, None] + half * (1 + nodes)

    def kept(t: np.ndarray) -> np.ndarray:
        return np.exp(np.minimum(target.log_densities(t) - log_c, g.log_density(t)))

    mass = kept(x.ravel()).reshape(x.shape) * half * weights
    if not (acceptance := float(mass.sum())) > 1e-300:
        raise SimulationError("envelope_misses", "The proposal puts no probability where the density is.")
    mass /= acceptance
    upto = np.r_[0, np.cumsum(mass.sum(axis=1))]
    tail_index = max(target.marginal(0).tail_index, g.tail_index)
    mean = float((mass * x).sum()) if tail_index > 1 else math.nan
    variance = float((mass * (x - mean) ** 2).sum()) if tail_index > 2 else math.inf if tail_index > 1 else math.nan
    law = Marginal(
        lambda t: kept(t) / acceptance,
        lambda t: np.interp(t, edges, upto),
        lambda p: np.interp(p, upto, edges),
        mean,
        variance,
        target.support[0],
        tail_index,
    )
    return min(acceptance, 1.0), law
