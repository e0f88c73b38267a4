"""Everything about a density in one variable: its normaliser, its moments and its distribution function."""

import math
from typing import NamedTuple

import numpy as np

from simlib.errors import SimulationError
from simlib.target.ends import Pole, Tail, find_poles, find_tail, pole_error
from simlib.target.marginal import Marginal, Table
from simlib.target.panels import DEGREE, WEIGHTS, Panels, WithError, integrate, joined
from simlib.target.scan import Array, Focus, Scan, scan_lines


class Effort(NamedTuple):
    """How hard to look, and the relative error past which a value is withheld."""

    focus: Focus
    nearest: float  # how close to integrate to a pole at zero
    tolerance: float
    most: int
    vouch: float


CHEAP_VALUES = Effort(Focus(sharp=1e-3, zooms=40), nearest=1e-40, tolerance=1e-10, most=1500, vouch=5e-6)
COSTLY_VALUES = Effort(
    Focus(sharp=1.0, zooms=24, batch=48, slack=2**20, hasty=True), nearest=1e-12, tolerance=3e-7, most=220, vouch=1e-5
)


class Line(NamedTuple):
    """A surveyed density, with the relative error of its normaliser."""

    marginal: Marginal
    log_normaliser: float
    error: float
    table: Table
    peaks: Array


def survey_line(
    log_f: WithError, grid: Array, name: str, effort: Effort = CHEAP_VALUES, *, tails_matter: bool = True
) -> Line | None:
    """Survey a density from a first look at the points of `grid`. None if it is zero wherever it was tried."""

    def plain(t: Array) -> Array:
        return log_f(np.zeros(1, dtype=np.intp), t)[0]

    scan = scan_lines(lambda line, t: log_f(line, t)[0], grid[None], effort.focus)
    if not scan.cells().any() or scan.masses(np.maximum).max() < scan.log.max() - 1e6:  # or only at single points
        return None
    poles = find_poles(plain, scan, effort.nearest, name)
    centre, spread = _rough_place(scan)
    tails = Tail(-math.inf), Tail(math.inf)
    if tails_matter:
        tails = find_tail(plain, scan, -1, centre, spread), find_tail(plain, scan, 1, centre, spread)
    for tail, side in zip(tails, ("−∞", "+∞"), strict=True):
        if tail.order <= 0:
            raise SimulationError(
                "density_tail",
                "The density is not integrable: it doesn't fall fast enough as {variable} → {side}.",
                variable=name,
                side=side,
            )
    if scan.log.max() > 1e100:
        raise pole_error(name, scan.t[scan.log.argmax()])
    index = min(tail.order for tail in tails)
    order = int(index > 1) + int(index > 2)
    low, high, unit = _cells(scan, poles, centre, spread, order)
    panels = integrate(
        log_f,
        np.zeros(len(low), dtype=np.intp),
        low,
        high,
        np.array([unit]),
        tolerance=effort.tolerance,
        most=effort.most,
        centre=centre,
        order=order,
    )
    panels = joined(panels, *(_cap(pole, unit) for pole in poles))
    if not panels.mass.sum() > 0:
        return None
    mass, error, mean, variance = _moments(panels, tails, unit, centre, effort.vouch)
    table = Table(panels)
    error_of_cdf = max(error, 1 - panels.mass.sum() / mass)  # the table lacks what lies past the scan
    support = (tails[0].end, tails[1].end)
    marginal = Marginal(table.pdf, table.cdf, table.quantile, mean, variance, support, index, error_of_cdf)
    return Line(marginal, unit + math.log(mass), error, table, scan.t[scan.peaks()[0]])


def _rough_place(scan: Scan) -> tuple[float, float]:
    """A median and a spread that a tail with infinite mass can't drag away."""
    at = np.flatnonzero(scan.cells())
    low, high = scan.t[at], scan.t[at + 1]
    log = np.minimum(scan.log[at], scan.log[at + 1]) + np.log(high - low)
    if log.argmax() in (0, len(at) - 1) and at[log.argmax()] in (0, len(scan.t) - 2):
        return 0.0, 1.0
    total = np.cumsum(np.exp(log - log.max()))
    first, middle, last = np.searchsorted(total, total[-1] * np.array([0.25, 0.5, 0.75]))
    spread = high[last] - low[first]
    if spread > 1e-6 * scan.t[-1] and scan.log[[0, -1]].max() > -np.inf:
        return 0.0, 1.0
    return float(low[middle]), float(spread)


def _cells(scan: Scan, poles: list[Pole], centre: float, spread: float, order: int) -> tuple[Array, Array, float]:
    """The cells of the scan that can matter, closing in on each pole up to its cap, and the log of a rough mass."""
    t = scan.t
    for pole in poles:
        rungs = pole.at + pole.step * 4.0 ** np.arange(80)
        t = np.union1d(t, rungs[np.abs(rungs - pole.at) <= max(spread, abs(pole.step))])
    t = t[(t >= scan.t[0]) & (t <= scan.t[-1])]
    low, high = t[:-1], t[1:]
    at = np.searchsorted(scan.t, low, side="right") - 1
    keep = scan.cells()[at]
    for pole in poles:
        keep &= (high <= min(pole.at, pole.at + pole.step)) | (low >= max(pole.at, pole.at + pole.step))
    low, high, at = low[keep], high[keep], at[keep]
    least, most = (pick(scan.log[at], scan.log[at + 1]) + np.log(high - low) for pick in (np.minimum, np.maximum))
    unit = float(max(least.max(), np.sort(most)[len(most) // 2] - 100))
    far = np.maximum(np.abs(low - centre), np.abs(high - centre))
    # However thin a cell is, leaving it out would leave a hole in the density.
    keep = most + np.log(np.maximum(spread / (high - low), 1)) + order * np.log1p(far / spread) > unit - 45
    keep[1:] |= keep[:-1].copy()
    keep[:-1] |= keep[1:].copy()
    return low[keep], high[keep], unit


def _cap(pole: Pole, unit: float) -> Panels:
    low, high = np.sort([[pole.at], [pole.at + pole.step]], axis=0)
    mass = np.exp([pole.log_mass - unit])
    values = np.full((1, DEGREE + 1), mass / (high - low))
    return Panels(np.zeros(1, dtype=np.intp), low, high, values, mass, np.zeros(1), mass * pole.error)


def _moments(
    panels: Panels, tails: tuple[Tail, Tail], unit: float, centre: float, vouch: float
) -> tuple[float, float, float, float]:
    """The mass, its relative error, and the mean and variance: nan where they don't exist or can't be vouched for."""
    t, weight = panels.nodes(), panels.values * WEIGHTS * (panels.high - panels.low)[:, None]

    def moment(k: int, about: float) -> tuple[float, float]:
        (left, left_error), (right, right_error) = (tail.beyond(k, unit) for tail in tails)
        error = (panels.error + panels.noise) @ np.abs(t - about).max(axis=1) ** k + left_error + right_error
        return float((weight * (t - about) ** k).sum() + (-1) ** k * left + right), float(error)

    mass, error = moment(0, centre)
    error = error / mass if error < math.inf else math.inf
    left, right = (tail.order for tail in tails)
    if min(left, right) <= 1:
        return mass, error, math.nan if max(left, right) <= 1 else math.inf if right <= 1 else -math.inf, math.nan
    shift, shift_error = (value / mass for value in moment(1, centre))
    mean = centre + shift
    deviation = float((weight * np.abs(t - mean)).sum() / mass)
    mean_error = shift_error + error * abs(shift)
    variance = math.inf
    if min(left, right) > 2:
        variance, variance_error = (value / mass for value in moment(2, mean))
        if not variance_error < (2 * vouch - error) * variance:
            variance = math.nan
    if not mean_error < 2 * vouch * max(deviation, 1e-3 * abs(mean)):
        mean = math.nan
    elif abs(mean) < min(mean_error, 1e-7 * deviation) + 1e-10 * deviation:
        mean = 0.0
    return mass, error, mean, variance
