"""The targets that the continuous samplers share, and where their chains start."""

from functools import lru_cache

import numpy as np

from simlib import SimulationError, Target, targets
from simulario import Choice, FormulaText, Numbers, Param


def target_params(default: str = "two-hills") -> dict[str, Param]:
    return {
        "target": Choice(default, (*targets.NAMES, "typed")),
        "density": FormulaText("x^2 * exp(-x) * (x > 0)", ("x", "y"), selects=("target", "typed")),
    }


def start_params(default: str = "scattered") -> dict[str, Param]:
    return {
        "starts": Choice(default, ("scattered", "mode", "typed"), more=True),
        "start": Numbers((1,), -1e9, 1e9, most=2, selects=("starts", "typed"), more=True),
    }


def chosen_target(target: str, density: str) -> Target:
    if target != "typed":
        return targets.named(target)
    f = Target.from_text(density)
    if "x" not in f.names:
        raise SimulationError("density_without_x", "The density has y but no x, so it isn't integrable in x.")
    return f.check()


def target_formula(target: str, density: str) -> str:
    f = chosen_target(target, density)
    return rf"f({', '.join(f.names)}) \propto {f.formula.latex}" if f.formula else ""


def starting_points(
    f: Target, chains: int, starts: str, start: tuple[float, ...], rng: np.random.Generator
) -> np.ndarray:
    """A start for each chain: at the mode, where it was typed, or scattered from one tail to the other."""
    if starts == "mode":
        return np.tile(f.start, (chains, 1))
    if starts == "typed":
        if len(start) > f.dimension:
            raise SimulationError("start_too_long", "The target has one variable, so the start is one number.")
        return np.tile(np.resize(start, f.dimension), (chains, 1))
    points = np.column_stack([rng.permutation(values)[:chains] for values in _quantiles(f, max(chains, 2))])
    points[~np.isfinite(f.log_densities(points) + points.sum(axis=1))] = f.start
    return points


@lru_cache(maxsize=64)
def _quantiles(f: Target, count: int) -> list[np.ndarray]:
    """Each coordinate's quantiles at evenly spaced levels."""
    return [f.marginal(i).quantile(np.linspace(0.02, 0.98, count)) for i in range(f.dimension)]
