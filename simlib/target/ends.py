"""Where quadrature can't reach, at poles and far out in the tails, a density is measured as a power law."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from simlib.errors import SimulationError
from simlib.target.scan import NEGLIGIBLE, Array, Scan

LogDensity = Callable[[Array], Array]


class Pole(NamedTuple):
    """The stretch from a pole `at` to `at + step`, with the log of its mass and that mass's relative error."""

    at: float
    step: float
    log_mass: float
    error: float


class Tail(NamedTuple):
    """Past `end`, at `distance` from the centre, the density falls as distance^−(order + 1)."""

    end: float
    distance: float = 0.0
    log_density: float = -math.inf
    order: float = math.inf  # moments exist below this
    doubt: float = 0.0  # how far that order may be from what the slope at `end` says

    def beyond(self, k: int, unit: float) -> tuple[float, float]:
        """What the tail adds to the k-th absolute moment, which exists, and the error of that."""
        if self.log_density == -math.inf:
            return 0.0, 0.0
        size = float(np.exp(self.log_density - unit + (k + 1) * np.log(self.distance)))
        if self.order == math.inf:
            return 0.0, size
        gap = self.order - k
        return size / gap, size / gap * self.doubt / gap


def find_poles(log_f: LogDensity, scan: Scan, nearest: float, name: str) -> list[Pole]:
    """The peaks beside which the density grows as a power of the distance. `nearest` is how close to go to zero."""
    at = scan.peaks()[0]
    at = at[np.argsort(-scan.log[at], kind="stable")[:64]]
    at = at[scan.log[at] > scan.log.max() - 2000]
    at, side = np.repeat(at, 2), np.tile([-1, 1], len(at))
    behind = np.clip(at - side, 0, len(scan.t) - 1)
    place = np.where(scan.log[behind] == -np.inf, scan.t[behind], scan.t[at])
    place[np.abs(place) < 1e-100] = 0.0
    step = side * np.where(place == 0, nearest, 2.0**18 * np.spacing(np.abs(place)))
    log = log_f(place[:, None] + step[:, None] * np.array([1.0, 4.0, 16.0]))
    power, further = -np.diff(log, axis=1).T / math.log(4)
    found = (power > 0.005) & (np.abs(power - further) < 0.2 * power) & (scan.log[at] > log[:, 0] + 5 * power)
    found |= (power > further) & (further > 2) & (scan.log[at] > log[:, 0] + 5 * power)  # faster than any power
    poles: list[Pole] = []
    for i in np.flatnonzero(found):
        doubt = abs(power[i] - further[i]) + 1e-12
        if power[i] > 1 - max(1e-5, min(3 * doubt, 1e-3)):
            raise pole_error(name, place[i])
        if not any(step[i] * pole.step > 0 and abs(place[i] - pole.at) < abs(step[i]) for pole in poles):
            mass = log[i, 0] + math.log(abs(step[i]) / (1 - power[i]))
            poles.append(Pole(place[i], step[i], mass, doubt / (1 - power[i]) ** 2))
    return poles


def pole_error(name: str, at: float) -> SimulationError:
    return SimulationError(
        "density_pole",
        "The density is not integrable: it grows too fast near {variable} = {at:.6g}.",
        variable=name,
        at=round(float(at), 12) + 0.0,
    )


def find_tail(log_f: LogDensity, scan: Scan, side: int, centre: float, spread: float) -> Tail:
    """The end of the support on one side (−1 or 1), and how fast the density falls if there is no end."""
    inside = np.flatnonzero(scan.log > -np.inf)
    last = inside[-1] if side > 0 else inside[0]
    t, top = float(scan.t[last]), float(np.interp(centre, scan.t[inside], scan.log[inside]))
    if 0 < last < len(scan.t) - 1 and abs(t) < 1e-3 * scan.t[-1]:
        end = tidy(t, abs(scan.t[last + side] - t))
        # An edge at no round number, where the density is all but nothing or all but infinite, is a float's limit.
        found = abs(scan.t[last + side] - t) <= 1e-9 * abs(t) + 1e-300
        if (found and float(f"{end:.6g}") == end) or (top - NEGLIGIBLE < scan.log[last] < 600):
            return Tail(end)
        if scan.log[last] >= 600:
            return Tail(side * math.inf, order=-1.0) if side * t > 1 and _overflows(scan, last) else Tail(end)
    distance = abs(t - centre)
    if distance < 1e3 * spread:
        rising = scan.log[last] > top - 3
        return Tail(side * math.inf, distance, scan.log[last], -1.0 if rising else math.inf)
    span = math.log(distance / spread)
    u = span * np.linspace(0.5, 1, 25)
    log = log_f(centre + side * spread * np.exp(u) * (1 - 1e-9))
    if not np.isfinite(log).all():
        u, log = u[np.isfinite(log)], log[np.isfinite(log)]
    index, doubt = _index(u, log) if len(u) >= 6 else (math.inf, 0.0)
    return Tail(side * math.inf, distance, scan.log[last], index, doubt)


def _overflows(scan: Scan, last: int) -> bool:
    """Whether the density rises to the largest float, or its logarithm does, at an edge."""
    return bool(scan.log[last] == scan.log.max() and (709 < scan.log[last] < 710 or scan.log[last] > 1e300))


def _index(u: Array, log: Array) -> tuple[float, float]:
    """The tail index and its doubt, from the log density against the log u of the distance."""
    half = len(u) // 2
    if log[-1] - log[half] > 5:
        return -1.0, 0.0
    early, late = ((log[i] - log[j]) / (u[j] - u[i]) for i, j in ((0, half), (half, -1)))
    if not late < 1e4:
        return math.inf, 0.0
    terms = np.column_stack([np.ones(len(u)), -u, -np.log(u)])
    fit = np.linalg.lstsq(terms, log, rcond=None)[0]
    smooth = np.abs(terms @ fit - log).max()
    if late > 1.1 * early > 0 and (np.diff(log, 2) < 0).all():  # it steepens for ever, as a log-normal's does
        return math.inf, 0.0
    whole = round(fit[1])
    if smooth < 0.01 and abs(fit[2]) > 0.05 and abs(fit[1] - whole) < 0.02:
        # A whole power times a power of the logarithm, which decides the borderline moment.
        return whole - 1 + (1e-9 if fit[2] > 1.3 else 0.0), abs(late - whole)
    power, doubt = late, abs(late - early) + 1e-13
    if smooth > 0.01:  # it oscillates
        line = np.polyfit(u, log, 1)
        power, doubt = -line[0], float(np.std(log - np.polyval(line, u)) / np.std(u) / math.sqrt(len(u)))
    if abs(power - round(power)) < max(min(4 * doubt, 0.5 if smooth > 0.01 else 0.02), 1e-7):
        return round(power) - 1.0, doubt + abs(power - round(power))
    return round(power - 1, 9), doubt + 1e-9


def tidy(t: float, gap: float) -> float:
    """The round number that `t` stands for, if it is within rounding of one, or within a tiny `gap`."""
    short = float(f"{t:.9g}")
    near = abs(short - t) <= min(1e-15 * abs(t) + gap, 1e-9 * abs(t))
    return 0.0 if abs(t) < 1e-50 else short if near else t
