"""Integrands on the unit square, cube and hypercube, and the comparison with plain Monte Carlo at equal cost."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

import numpy as np

from pages.integration._averages import missed, misses
from simlib import Estimate, Formula, integration
from simulario import Axis, Choice, Finding, FormulaText, Integer, Panel, Param, Text, good, looks, remark, warning

VARIABLES = ("x", "y", "z", "w")
DISC = "(x - 0.4)^2 + (y - 0.4)^2 < 0.04"
SLICE = 0.4
WORTH_IT = 1.2
UNIT = Axis("x", (0, 1)), Axis("y", (0, 1))
AnyPanel = TypeVar("AnyPanel", bound=Panel)


def cube_params() -> dict[str, Param]:
    shapes = ("peak", "two-peaks", "ring", "disc", "ripples")
    return {
        "shape": Choice("peak", (*shapes, "typed")),
        "integrand": FormulaText("exp(-200 (y - x^2)^2)", VARIABLES, selects=("shape", "typed")),
        "dimension": Integer(2, 2, 4, when={"shape": ("peak", "two-peaks")}, more=True),
    }


def cube_integrand(shape: str, integrand: str, dimension: int) -> Formula:
    def squared_distance(*centre: float) -> str:
        return " + ".join(f"({name} - {c})^2" for name, c in zip(VARIABLES[:dimension], centre, strict=False))

    text = {
        "peak": f"exp(-50 ({squared_distance(0.4, 0.4, 0.4, 0.4)}))",
        "two-peaks": f"exp(-60 ({squared_distance(0.25, 0.3, 0.4, 0.4)}))"
        f" + exp(-60 ({squared_distance(0.75, 0.7, 0.4, 0.4)}))",
        "ring": f"exp(-2000 ({squared_distance(0.5, 0.5)} - 0.1)^2)",
        "disc": DISC,
        "ripples": "1 + sin(200x) sin(200y)",
        "typed": integrand,
    }[shape]
    return on_its_variables(text, least=2)


@lru_cache(maxsize=32)
def on_its_variables(text: str, least: int) -> Formula:
    """The formula as a function of x, y, z, w up to the last that it uses."""
    used = Formula(text, variables=VARIABLES).used
    return Formula(text, variables=VARIABLES[: max([least, *(VARIABLES.index(name) + 1 for name in used)])])


def unit_cube(h: Formula) -> tuple[list[int], list[int]]:
    return [0] * len(h.variables), [1] * len(h.variables)


@lru_cache(maxsize=32)
def cube_truth(h: Formula) -> integration.Cubature:
    if h.text == DISC:
        area = math.pi * 0.04
        return integration.Cubature(area, area * (1 - area), True)
    return integration.cubature(h, *unit_cube(h))


def has_variance(truth: integration.Cubature) -> bool:
    return truth.bounded or math.isfinite(truth.variance)


def held_against(result: integration.Integral, truth: integration.Cubature) -> Estimate:
    held = replace(result.against(truth.exact), exact_error=truth.error)
    return held if has_variance(truth) else replace(held, std_error=math.nan)


def variance_gain(result: integration.Integral, plain: integration.Integral, truth: integration.Cubature) -> float:
    """Plain Monte Carlo's variance over this one's: by quadrature where it can be had, else from the plain run."""
    variance = truth.variance / plain.evaluations if math.isfinite(truth.variance) else plain.std_error**2
    error = held_against(result, truth).std_error
    varies = plain.against().std_error > 0 or truth.variance > 1e-20 * truth.exact**2
    if not varies or math.isnan(error):
        return math.nan
    return variance / error / error if error else math.inf


def cube_results(result: integration.Integral, plain: integration.Integral, h: Formula) -> dict[str, Estimate]:
    """An error that missed the exact value is an illusion, and so would be a gain made from it."""
    truth = cube_truth(h)
    integral = held_against(result, truth)
    gain = math.nan if misses(integral) else variance_gain(result, plain, truth)
    return {"integral": integral, "plain": held_against(plain, truth), "gain": Estimate(float(f"{gain:.3g}"))}


def unbounded_findings(truth: integration.Cubature) -> list[Finding]:
    if has_variance(truth):
        return []
    return [warning("may_diverge") if math.isnan(truth.exact) else warning("unbounded")]


def gain_findings(results: dict[str, Estimate], h: Formula, n: int, remedies: dict[str, float]) -> list[Finding]:
    """`remedies` are usual values for the controls that are set so as to waste points."""
    gain = results["gain"].estimate
    if trouble := unbounded_findings(cube_truth(h)) or missed(results["integral"]):
        return trouble
    if results["integral"].std_error == 0:
        return [remark("no_spread") if results["plain"].std_error == 0 else remark("no_variance_left")]
    if gain > WORTH_IT:
        return [good("gain", gain=gain, n=n, needed=int(float(f"{gain * n:.2g}")))]
    if gain <= WORTH_IT:
        return [warning("no_gain", gain=gain).advising(-gain, **remedies)]
    return [remark("inconclusive")]


def cube_latex(h: Formula) -> str:
    power = f"^{len(h.variables)}" if len(h.variables) > 1 else ""
    return rf"\int_{{[0,1]{power}}} h,\quad h = {h.latex}"


def cube_formula(shape: str, integrand: str, dimension: int) -> str:
    h = cube_integrand(shape, integrand, dimension)
    if shape == "peak" and dimension > 2:
        return rf"\int_{{[0,1]^{dimension}}} h,\quad h = e^{{-50\sum_j (x_j - 0.4)^2}}"
    if shape == "two-peaks":
        return rf"\int_{{[0,1]^{dimension}}} h,\quad h = e^{{-60\|x - a\|^2}} + e^{{-60\|x - b\|^2}}"
    return cube_latex(h)


def with_integrand(panel: AnyPanel, h: Formula) -> AnyPanel:
    """Shades the panel by h; beyond two dimensions, by a slice of it."""
    t, others = (np.arange(64) + 0.5) / 64, len(h.variables) - 2
    z = np.broadcast_to(h(t, t[:, None], *[SLICE] * others), (64, 64))
    z = np.nan_to_num(np.abs(z), posinf=0)
    panel.heatmap(t, t, np.round(z / (z.max() or 1), 2), looks.series(1))
    return panel.note(Text("slice", names=" = ".join(h.variables[2:]), at=SLICE)) if others else panel


def in_slice(lows: np.ndarray, highs: np.ndarray) -> np.ndarray:
    return np.all((lows[:, 2:] <= SLICE) & (highs[:, 2:] > SLICE), axis=1)


def point_columns(points: np.ndarray) -> dict[str, np.ndarray]:
    return dict(zip(VARIABLES, points.T, strict=False))
