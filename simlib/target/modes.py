"""The local maxima of a density, and a good place to start a chain."""

import itertools

import numpy as np

from simlib.target.density import Density
from simlib.target.scan import Array

MOST_MODES = 12


def crests(t: Array, log: Array) -> Array:
    """The local maxima of a sampled curve, highest first; of a plateau, its middle."""
    level = np.round(log, 7)
    first = np.flatnonzero(np.append(True, level[1:] != level[:-1]))
    last = np.append(first[1:], len(t)) - 1
    runs = np.concatenate([[-np.inf], level[first], [-np.inf]])
    top = np.flatnonzero((runs[1:-1] > runs[:-2]) & (runs[1:-1] > runs[2:]))
    top = top[np.argsort(-runs[top + 1], kind="stable")]
    return (t[first[top]] + t[last[top]]) / 2


def climb(density: Density, points: Array, steps: Array, rounds: int = 60) -> Array:
    """Move each point uphill to a maximum, by a pattern search that also tries Newton's step."""
    points, (n, d) = points.copy(), points.shape
    steps = np.broadcast_to(steps, points.shape).copy()
    smallest = 1e-9 * steps
    pattern = np.array(list(itertools.product((0.0, -1.0, 1.0), repeat=d)))
    pairs = list(itertools.combinations_with_replacement(range(d), 2))
    terms = [pattern[:, i] * pattern[:, j] / (1 + (i == j)) for i, j in pairs]
    to_quadratic = np.linalg.pinv(np.column_stack([np.ones(len(pattern)), pattern, *terms])).T
    rows = np.arange(n)
    for _ in range(rounds):
        near = points[:, None] + steps[:, None] * pattern
        log = density.finite_log(*np.moveaxis(near, -1, 0))
        fit = np.clip(np.nan_to_num(log - log[:, :1]), -1e30, 1e30) @ to_quadratic
        hessian = np.empty((n, d, d))
        for k, (i, j) in enumerate(pairs):
            hessian[:, i, j] = hessian[:, j, i] = fit[:, 1 + d + k]
        curvature, axes = np.linalg.eigh(hessian)
        slope = np.einsum("nij,ni->nj", axes, fit[:, 1 : 1 + d])
        newton = steps * np.einsum("nij,nj->ni", axes, slope / (np.abs(curvature) + 1e-14))
        far = points[:, None] + newton[:, None] * (0.25 ** np.arange(6))[:, None]
        gain = np.hstack([log, density.finite_log(*np.moveaxis(far, -1, 0))]) - log[:, :1]
        best = np.where(gain > 1e-14 * (1 + np.abs(np.nan_to_num(log[:, :1], neginf=0))), gain, 0).argmax(axis=1)
        points = np.hstack([near, far])[rows, best]
        steps *= np.select([best == 0, best < len(pattern)], [0.2, 1.5], 0.6)[:, None]
        if (steps < smallest).all():
            break
    return points


def distinct_modes(density: Density, candidates: Array, spread: Array) -> Array:
    """The different maxima that the candidates climb to, highest first, as round numbers where those are as high."""
    points = climb(density, candidates, 1e-3 * spread)
    log = density.finite_log(*points.T)
    found = points.copy()
    for digits in (8, 6, 3):
        unit = 10.0 ** (np.floor(np.log10(spread)) - digits)
        rounded = np.array([[float(f"{t:.14g}") for t in point] for point in np.round(found / unit) * unit + 0.0])
        good = density.finite_log(*rounded.T) >= log - 1e-14 * (1 + np.abs(log))
        points[good] = rounded[good]
    modes: list[Array] = []
    between = np.linspace(0, 1, 12)[1:-1, None, None]
    for i in np.argsort(-np.round(log, 9), kind="stable"):
        if log[i] == -np.inf or len(modes) == MOST_MODES:
            break
        if modes:  # it is new if there is a dip on the way to each of the others
            path = density.finite_log(*np.moveaxis(points[i] + between * (np.array(modes) - points[i]), -1, 0))
            close = (np.abs(np.array(modes) - points[i]) < 1e-6 * spread).all(axis=1)
            if (close | (path.min(axis=0) > log[i] - 1e-7)).any():
                continue
        modes.append(points[i])
    return np.reshape(modes, (-1, len(spread)))


def choose_start(density: Density, modes: Array, typical: Array, spread: Array) -> Array:
    """The highest mode that is neither a pole nor on the edge; failing that, the first of the typical points."""
    candidates = np.vstack([modes, typical])
    offsets = np.vstack([np.zeros(len(spread)), np.diag(spread), -np.diag(spread)]) * 1e-7
    log = density.finite_log(*np.moveaxis(candidates[:, None] + offsets, -1, 0))
    calm = np.ptp(log, axis=1) < 0.01
    return candidates[np.argmax(calm if calm.any() else log[:, 0] > -np.inf)]
