"""Fitting a mixture with no tuning: several starts, any units, and a summary that stands in for large data."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.em._numerics import as_rows, centre_and_spread, enough, full_covariance, raise_out_of_scale
from simlib.em.loop import Fit
from simlib.em.mixture import Mixture, mixture_maximum, normal_mixture, responsibilities
from simlib.errors import SimulationError
from simlib.progress import watched

SUMMARY_POINTS = 2000
NARROWEST = 1e-11
SAME_HEIGHT = 1e-4


@dataclass(frozen=True)
class MixtureSearch:
    """One of `fits` for each start, with components in order of their means, and the index of the `highest`.

    `jumps[i]` is the iteration of fit i that was a quasi-Newton jump, or 0. If the starts ran on a `summary` of so many
    points (else 0), `best` is the highest fit's continuation on all the data; otherwise it is that fit.
    `best.stopped` is "degenerate" only if no start gave a maximum.
    """

    fits: tuple[Fit[Mixture], ...]
    jumps: tuple[int, ...]
    highest: int
    best: Fit[Mixture]
    summary: int

    def __repr__(self) -> str:
        return f"MixtureSearch({len(self.fits)} starts, best={self.best!r})"


@checks.public
def mixture_search(
    data: ArrayLike,
    components: int,
    *,
    starts: int | Mixture = 20,
    iterations: int = 100,
    finish: bool = True,
    rng: np.random.Generator,
) -> MixtureSearch:
    """Fit a normal mixture by EM from several `starts`, or from one that is given, and keep the highest maximum.

    With `finish`, a run that is still crawling after `iterations` is completed by quasi-Newton steps.

    >>> x = np.r_[rng.normal(0, 1, 300), rng.normal(8, 1, 100)]
    >>> simlib.em.mixture_search(x, 2, rng=rng).best.estimate.weights.round(2).tolist()
    [0.75, 0.25]
    """
    x, counts, centre, unit = _standardised(data, components)
    points, masses = _summary(x, counts, rng) if len(x) > SUMMARY_POINTS else (x, counts)
    if isinstance(starts, Mixture):
        guesses = [Mixture(starts.weights, (starts.means - centre) / unit, starts.roots / unit[:, None])]
    else:
        starts = checks.whole("starts", starts)
        checks.at_least(1, starts=starts)
        guesses = [_guess(points, masses, components, number, rng) for number in range(starts)]
    climbs = [_climb(points, masses, guess, iterations, 600 if finish else 0, 1e-12) for guess in watched(guesses)]
    fits, jumps = zip(*climbs, strict=True)

    heights = np.array([-np.inf if fit.stopped == "degenerate" else fit.log_likelihood for fit in fits])
    highest = int(np.argmax(heights >= heights.max() - 1e-7))
    best = fits[highest]
    if points is not x and heights.max() > -np.inf:
        highest, best = _on_all_data(x, counts, fits, heights, finish)
    *shown, best = (_in_units(fit, centre, unit, counts.sum()) for fit in (*fits, best))
    return MixtureSearch(tuple(shown), jumps, highest, best, 0 if points is x else len(points))


def _standardised(data: ArrayLike, components: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The distinct rows, sorted and in standard units, how often each occurs, and the centre and unit."""
    checks.at_least(1, components=components)
    rows = as_rows(data)
    enough(len(rows), rows.shape[1] + 1)
    centre, unit = centre_and_spread(rows)
    with np.errstate(all="ignore"):
        rows = (rows - centre) / unit
    if not np.abs(rows).max() < 1e100:
        raise_out_of_scale()
    full_covariance(rows)
    x, counts = np.unique(rows, return_counts=True, axis=0 if rows.shape[1] > 1 else None)
    if len(x) < (least := components * (rows.shape[1] + 1)):
        raise SimulationError(
            "em_few_distinct",
            "{components} components need {least} distinct values, and there are {count}.",
            components=components,
            least=least,
            count=len(x),
        )
    return x.reshape(len(x), -1), counts.astype(float), centre, unit


def _summary(x: np.ndarray, counts: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """About 2000 weighted points that stand for the data.

    On a line, each short stretch becomes two points with its count, mean, variance and skewness. Otherwise, a sample.
    """
    if x.shape[1] > 1:
        chosen = np.sort(rng.choice(len(x), SUMMARY_POINTS, replace=False))
        return x[chosen], counts[chosen] * counts.sum() / counts[chosen].sum()
    v, n = x[:, 0], len(x)
    tails, atoms = np.geomspace(1, n / 20, 60).astype(int), np.flatnonzero(counts > counts.sum() / 200)
    even, gaps = np.searchsorted(v, np.linspace(v[0], v[-1], 300)), np.argpartition(np.diff(v), -100)[-100:] + 1
    cuts = np.unique(np.r_[np.linspace(0, n, 400).astype(int), even, gaps, tails, n - tails, atoms, atoms + 1])
    first, sizes = cuts[:-1], np.diff(cuts)
    mass = np.add.reduceat(counts, first)
    mean = np.add.reduceat(counts * v, first) / mass
    away = v - np.repeat(mean, sizes)
    sd = np.sqrt(np.add.reduceat(counts * away * away, first) / mass)
    z = away / np.repeat(np.where(sd > 0, sd, 1), sizes)
    lean = np.add.reduceat(counts * z * z * z, first) / mass / 2
    reach = np.hypot(1, lean)
    points = np.column_stack([mean + sd * (lean - reach), mean + sd * (lean + reach)])
    masses = np.column_stack([reach + lean, reach - lean]) * (mass / (2 * reach))[:, None]
    return points.reshape(-1, 1), masses.ravel()


def _guess(x: np.ndarray, counts: np.ndarray, k: int, number: int, rng: np.random.Generator) -> Mixture:
    """Start 0 has wide components at evenly spaced quantiles. Of the rest, two in three are k-means clusters."""
    p = counts / counts.sum()
    away = x - p @ x
    root = np.linalg.cholesky((p * away.T) @ away + NARROWEST**2 * np.eye(x.shape[1]))
    if number == 0:
        means = x[np.searchsorted(np.cumsum(p), (np.arange(k) + 0.5) / k)]
        return Mixture(np.full(k, 1 / k), means, root * np.linspace(1, 0.95, k)[:, None, None])
    if number % 3 == 0:
        means = x[rng.choice(len(x), k, replace=False, p=p)]
        return Mixture(np.full(k, 1 / k), means, root * np.exp(rng.uniform(-2.5, 0, (k, 1, 1))))

    def distances(means: np.ndarray) -> np.ndarray:
        return np.asarray(((x.T - means[:, :, None]) ** 2).sum(axis=1))

    means = x[[rng.choice(len(x), p=p)]]
    for _ in range(k - 1):
        chance = p * distances(means).min(axis=0) ** (1 if number % 3 == 1 else 0.5) + 1e-300
        means = np.vstack([means, x[rng.choice(len(x), p=chance / chance.sum())]])
    for _ in range(8 if number % 3 == 1 else 1):
        r = (distances(means).argmin(axis=0) == np.arange(k)[:, None]) * p + 1e-12 * p
        means = r @ x / r.sum(axis=1)[:, None]
    away = x.T - means[:, :, None]
    sums = np.einsum("kn,kan,kbn->kab", r, away, away)
    # Each cluster borrows one observation's worth of the pooled variances, so that none starts collapsed.
    pooled = np.diag(sums.sum(axis=0).diagonal() + NARROWEST**2) / counts.sum()
    held = r.sum(axis=1) + 1 / counts.sum()
    covariances = (sums * (1 + 1e-6 * np.eye(x.shape[1])) + pooled) / held[:, None, None]
    return Mixture(held / held.sum(), means, np.linalg.cholesky(covariances))


def _climb(
    x: np.ndarray, counts: np.ndarray, start: Mixture, iterations: int, steps: int, tolerance: float
) -> tuple[Fit[Mixture], int]:
    """EM; then, if it hasn't stopped, a jump of quasi-Newton `steps` and a little more EM to confirm the maximum."""
    fit = normal_mixture(x, start, counts=counts, iterations=iterations, tolerance=tolerance, narrowest=NARROWEST)
    if fit.stopped != "limit" or not steps:
        return fit, 0
    landing = mixture_maximum(x, fit.estimate, counts=counts, steps=steps)
    rest = normal_mixture(x, landing, counts=counts, iterations=min(steps, 30), tolerance=1e-6, narrowest=NARROWEST)
    return Fit(fit.path + rest.path, np.r_[fit.log_likelihoods, rest.log_likelihoods], rest.stopped), len(fit.path)


def _on_all_data(
    x: np.ndarray, counts: np.ndarray, fits: tuple[Fit[Mixture], ...], heights: np.ndarray, finish: bool
) -> tuple[int, Fit[Mixture]]:
    """Of the summary's five highest maxima, carries on from the best on all the data; if it collapses, the next."""
    order = [int(i) for i in np.argsort(-heights, kind="stable") if heights[i] > -np.inf]
    distinct = [i for at, i in enumerate(order) if not at or heights[order[at - 1]] - heights[i] > SAME_HEIGHT]
    steps = int(np.clip(1.2e8 / (x.size * fits[0].estimate.weights.size), 8, 600))
    ranked = sorted(distinct[:5], key=lambda i: -counts @ responsibilities(x, fits[i].estimate)[1])
    for index in ranked[:3]:
        best = _climb(x, counts, fits[index].estimate, min(steps // 2, 20), steps if finish else 0, 1e-6)[0]
        if best.stopped != "degenerate":
            break
    return index, best


def _in_units(fit: Fit[Mixture], centre: np.ndarray, unit: np.ndarray, n: float) -> Fit[Mixture]:
    order = np.argsort(fit.estimate.means[:, 0], kind="stable")
    weights = np.array([theta.weights for theta in fit.path])[:, order]
    means = centre + unit * np.array([theta.means for theta in fit.path])[:, order]
    roots = unit[:, None] * np.array([theta.roots for theta in fit.path])[:, order]
    path = tuple(map(Mixture, weights, means, roots))
    return replace(fit, path=path, log_likelihoods=fit.log_likelihoods - n * np.log(unit).sum())
