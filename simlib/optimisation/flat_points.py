"""What kind of point a descent has stopped at."""

from typing import Literal

import numpy as np

from simlib.integration.box import quietly
from simlib.optimisation.objectives import Objective

Kind = Literal["minimum", "summit", "saddle", "flat_saddle", "undecided"]


def gradient_at(f: Objective, x: np.ndarray) -> np.ndarray:
    return np.array(f.h.gradient(*x), dtype=float)


def hessian_at(f: Objective, x: np.ndarray) -> np.ndarray:
    rows = [gradient_at(f, x + e) - gradient_at(f, x - e) for e in 1e-5 * np.eye(2)]
    return np.nan_to_num(np.array(rows) / 2e-5, posinf=0, neginf=0)


def sharpest_curvature(f: Objective, x: np.ndarray) -> float:
    """The Hessian's largest eigenvalue in size, kept above zero. Steps longer than 2 over it overshoot."""
    return max(float(np.abs(np.linalg.eigvalsh(hessian_at(f, x))).max()), 1e-12)


def kind_of(f: Objective, near: np.ndarray) -> Kind:
    """By the signs of the Hessian's eigenvalues or, if one of them is zero, by the values of h all round.

    Descent only creeps up to a point with a zero eigenvalue, so Newton's method first finds the point itself.
    """
    x = near
    radius = float(f.upper[0] - f.lower[0]) / 100
    for _ in range(40):
        x = x - np.linalg.pinv(hessian_at(f, x)) @ gradient_at(f, x)
        if not np.linalg.norm(x - near) < 10 * radius:
            return "undecided"
    curvatures, directions = np.linalg.eigh(hessian_at(f, x))
    least, most = curvatures
    if np.abs(curvatures).min() > 1e-7 * max(np.abs(curvatures).max(), 1):
        if least > 0:
            return "minimum"
        return "summit" if most < 0 else "saddle"
    angles = np.linspace(0, 2 * np.pi, 72, endpoint=False)
    ring = x + radius * np.column_stack([np.cos(angles), np.sin(angles)]) @ directions.T
    h = quietly(f.h)
    height = float(h(*x))
    rises = h(*ring.T) - height
    rounding = 1e-12 * max(abs(height), np.abs(rises).max())
    return "flat_saddle" if rises.min() < -rounding and rises.max() > rounding else "undecided"
