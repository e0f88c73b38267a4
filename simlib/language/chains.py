"""Hamiltonian Monte Carlo on many chains at once, which tunes its own step and metric."""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from simlib.language.density import Density
from simlib.language.jumps import Jumper
from simlib.progress import watched

DIVERGENT = 1000.0  # an error in the energy this large means that the leapfrog has left the true path
_MOST_LEAPS = 48
_MOST_WINDOWS = 30
_MOST_LONG_WINDOWS = 6
_USUAL_STEPS = 600


def hamiltonian_step(
    log_f: Callable, gradient: Callable, state: tuple, root: np.ndarray, step: np.ndarray, leaps: int, noise: tuple
) -> tuple:
    """One step of HMC for every chain, a row each. root·rootᵀ is about the target's covariance."""
    x, log_fx, slope_x = state
    momentum, u = noise
    y, slope_y, p = x, slope_x, momentum
    kick = step / 2  # half a step of momentum first; after that, two halves make a whole
    for _ in range(leaps):
        p = p + kick * (slope_y @ root)
        y = y + step * (p @ root.T)
        slope_y = gradient(y)
        kick = step
    p = p + step / 2 * (slope_y @ root)
    log_fy = log_f(y)
    slowing = np.sum(momentum**2 - p**2, axis=1) / 2
    log_ratio = log_fy - log_fx + slowing  # the true path would keep the energy, and make this 0
    accepted = np.log(u) < log_ratio
    x = np.where(accepted[:, None], y, x)  # a rejection counts x again
    log_fx = np.where(accepted, log_fy, log_fx)
    slope_x = np.where(accepted[:, None], slope_y, slope_x)
    return (x, log_fx, slope_x), y, log_ratio, slowing


class Record(NamedTuple):
    """What some steps did. Each array is shaped (step, chain), and then by coordinate if it holds points."""

    points: np.ndarray
    heights: np.ndarray
    slopes: np.ndarray
    proposals: np.ndarray
    log_ratios: np.ndarray
    u: np.ndarray
    divergent: np.ndarray

    def followed_by(self, later: "Record") -> "Record":
        return Record(*map(np.concatenate, zip(self, later)))


class Chains:
    """The chains' present `state`, and their tuning: a `step` for each chain, the metric's `root`, a path's `time`."""

    def __init__(self, density: Density, x: np.ndarray, rng: np.random.Generator) -> None:
        self.density = density
        self.rng = rng
        self.jumpers = [Jumper(density, unknown) for unknown in density.jumping]
        self.move_to(x)
        steepness = np.median(np.abs(self.state[2]), axis=0)
        self.root = np.diag(1 / np.sqrt(np.maximum(steepness, 1)))[:, density.smooth]
        self.step = np.full(len(x), 0.25)
        self.time = math.pi / 2  # a quarter turn, which would take a normal target to an independent point
        self.most_leaps = 4
        self.steps_taken = 0
        self._progress = iter(watched(itertools.count(), _USUAL_STEPS))

    def move_to(self, x: np.ndarray) -> None:
        self.state = x, self.density.log(x), self.density.gradient(x)

    @property
    def leaps(self) -> int:
        return min(math.ceil(self.time / (0.85 * self.step.mean())), self.most_leaps) if self.root.size else 0

    def _advance(self) -> tuple:
        next(self._progress)
        self.steps_taken += 1
        count = len(self.step)
        noise = self.rng.standard_normal((count, self.root.shape[1])), 1 - self.rng.random(count)
        step = self.step * self.rng.uniform(0.7, 1, count)  # varied, so that no path keeps returning to its start
        leaps = round(self.leaps * self.rng.uniform(0.6, 1.4))
        density = self.density
        self.state, y, log_ratio, slowing = hamiltonian_step(
            density.log, density.gradient, self.state, self.root, step[:, None], leaps, noise
        )
        # A calm path that ends where the density is 0 has met a wall, which no smaller step would avoid.
        is_at_wall = (log_ratio == -np.inf) & (np.abs(slowing) < DIVERGENT)
        divergent = ~(log_ratio > -DIVERGENT) & ~is_at_wall
        if self.jumpers:
            x = self.state[0]
            for jumper in self.jumpers:
                x = jumper.update(x, self.rng)
            self.move_to(x)
        return *self.state, y, np.fmax(log_ratio, -np.inf), noise[1], divergent

    def run(self, steps: int, limit: float, adapt: Callable[[np.ndarray, int], None] | None = None) -> Record:
        """Takes these steps, or only four if the work passes `limit`. `adapt` is told each chance of acceptance."""
        rows = []
        for i in range(steps):
            if i >= 4 and self.density.spent > limit:
                break
            rows.append(row := self._advance())
            if adapt and self.root.size:
                *_, log_ratio, _, divergent = row
                is_at_wall = (log_ratio == -np.inf) & ~divergent
                adapt(np.where(is_at_wall, 0.6, np.exp(np.minimum(log_ratio, 0))), i)
        return Record(*map(np.array, zip(*rows)))

    def _adapt_each(self, chances: np.ndarray, i: int) -> None:
        factors = np.where(chances < 0.01, 0.3, np.exp(1.5 * (chances - 0.7)))
        self.step = np.clip(self.step * factors, 1e-100, 2)

    def tune_step(self, steps: int, limit: float, acceptance: float = 0.88) -> Record:
        """Gives all the chains one step, and adapts it towards this rate of acceptance."""

        def adapt(chances: np.ndarray, i: int) -> None:
            self.step = np.clip(self.step * math.exp(3 * (chances.mean() - acceptance) / math.sqrt(i + 2)), 1e-100, 1.2)

        self.step = np.full(len(self.step), np.median(self.step))
        return self.run(steps, limit, adapt)

    def warm_up(self, limit: float) -> None:
        """Short windows, until the chains have stopped climbing and the metric has settled; then longer ones."""
        dimension = self.density.dimension
        height = -math.inf
        calm = 0
        for window in range(_MOST_WINDOWS):
            record = self.run(6 + window // 2, limit, self._adapt_each)
            change = self._learn(record)
            if window >= 3:
                self._recall_stragglers(record, 15 + 2 * dimension)
            before, height = height, np.median(record.heights)
            calm = calm + 1 if change < 2.5 and height < before + 1 + math.sqrt(dimension) / 2 else 0
            self.most_leaps = min(4 + window, 12)
            if (calm >= 2 and window >= 3) or self.density.spent > limit or not np.abs(self.state[0]).max() < 1e50:
                break
        self.most_leaps = _MOST_LEAPS
        self.step *= 0.8
        for _ in range(_MOST_LONG_WINDOWS):
            record = self.tune_step(30 + dimension // 3, limit)
            self._recall_stragglers(record, 5 + 1.5 * math.sqrt(dimension))
            change = self._learn(record)
            climb = np.median(record.heights[-10:]) - np.median(record.heights[:10])
            if (change < 3 and climb < 1 + math.sqrt(dimension)) or self.density.spent > limit:
                break
        self._set_time(record)
        self.tune_step(20, limit)

    def _learn(self, record: Record) -> float:
        """Fits the metric to a window. Returns the largest factor by which that stretched or shrank a direction."""
        for jumper in self.jumpers:
            jumper.tune(record.points)
        smooth = self.density.smooth
        if not smooth.size:
            return 1.0
        moves = (record.points - record.points.mean(axis=0)).reshape(-1, self.density.dimension)[:, smooth]
        slopes = (record.slopes - record.slopes.mean(axis=0)).reshape(-1, self.density.dimension)[:, smooth]
        root = self.root[smooth]
        try:
            correction, change = _metric(np.linalg.solve(root, moves.T).T, slopes @ root)
        except np.linalg.LinAlgError:  # the chains have overflowed
            return math.inf
        if np.isfinite(correction).all():
            self.root = self.root @ correction
            if change > 2.5:
                self.step = np.maximum(self.step, 0.25)
        return change

    def _set_time(self, record: Record) -> None:
        """Lengthens the paths if some coordinate spreads more widely than the metric says, as a skewed one does."""
        smooth = self.density.smooth
        if smooth.size:
            spread = record.points.var(axis=0).mean(axis=0)[smooth] / (self.root[smooth] ** 2).sum(axis=1)
            self.time = math.pi / 2 * math.sqrt(np.clip(np.nan_to_num(spread).max(), 1, 16))

    def _recall_stragglers(self, record: Record, gap: float) -> None:
        """Moves the chains that are stuck, or in a region too slight to matter, to where others are.

        A slight region is `gap` below the better ones both in log density and in log mass, which allows for its width.
        """
        heights = record.heights[len(record.heights) // 2 :].mean(axis=0)
        masses = heights + np.log(record.points[:, :, self.density.smooth].std(axis=0) + 1e-300).sum(axis=1)
        is_low = np.all([sizes < np.quantile(sizes, 0.75, method="lower") - gap for sizes in (heights, masses)], axis=0)
        is_stuck = record.divergent.all(axis=0)
        lost = is_low | is_stuck
        if lost.any() and not lost.all():
            source = np.where(lost, self.rng.choice(np.flatnonzero(~lost), len(lost)), np.arange(len(lost)))
            self.move_to(self.state[0][source])
            self.step = self.step[source]


def _metric(moves: np.ndarray, slopes: np.ndarray) -> tuple[np.ndarray, float]:
    """A root of the Σ with Σ·Cov(slopes)·Σ = Cov(moves), and the largest factor by which it changes a length.

    For a normal target that Σ is the covariance, wherever the points were taken, so it is learnt long before the
    chains have mixed. The idea is that of nutpie (Seyboldt, Carlson and Carpenter).
    """
    count, dimension = moves.shape
    move_sizes = np.sqrt(np.mean(moves**2, axis=0))
    slope_sizes = np.sqrt(np.mean(slopes**2, axis=0))
    scales = np.clip(np.nan_to_num(np.sqrt(move_sizes / slope_sizes), nan=0.1), 1e-4, 30)
    ridge = ((dimension / count) ** 2 + 1e-4) * np.eye(dimension)
    moves = np.nan_to_num(moves / move_sizes)
    slopes = np.nan_to_num(slopes / slope_sizes)
    lower = np.linalg.cholesky(slopes.T @ slopes / count + ridge)
    values, vectors = np.linalg.eigh(lower.T @ (moves.T @ moves / count + ridge) @ lower)
    root = scales[:, None] * np.linalg.solve(lower.T, vectors * values**0.25)
    left, stretches, _ = np.linalg.svd(root)
    return (left * stretches) @ left.T, max(stretches[0], 1 / stretches[-1])
