"""What the labs that average terms share: the running estimate, still and in motion, and the verdict on a miss."""

import numpy as np

from simlib import Estimate
from simlib.integration import Average
from simulario import Axis, Finding, Label, Panel, looks, warning, widened
from simulario.scene import Scene
from simulario.text.formatting import known_exact

MISS = 4


def misses(result: Estimate) -> bool:
    saw_nothing = result.estimate == result.std_error == 0 and abs(result.exact) > 0
    return saw_nothing or result.errors_off > MISS


def missed(result: Estimate) -> list[Finding]:
    return [warning("missed", estimate=result.estimate, exact=known_exact(result))] if misses(result) else []


def error_as_result(result: Estimate) -> Estimate:
    """The standard error on its own, as the Code view prints it."""
    return Estimate(result.std_error)


def _settled_range(means: np.ndarray, errors: np.ndarray, exact: float) -> tuple[float, float]:
    seen = np.r_[means - 2.5 * errors, means + 2.5 * errors, exact]
    return widened(float(np.nanmin(seen)), float(np.nanmax(seen))) if np.isfinite(seen).any() else (0.0, 1.0)


def running_panel(average: Average, exact: float, *, band: Label = "band", log: bool = False) -> Panel:
    """The estimate as the points come in. The first few, which swing widely, don't set the scale."""
    n, means, errors = average.counts, average.means, average.errors
    late = n >= n[-1] / (300 if log else 20)
    x = Axis("evaluations", (max(n[-1] / 1000, 2) if log else 0, n[-1]), log=log)
    panel = Panel("running_estimate", x, Axis("estimate", _settled_range(means[late], errors[late], exact)))
    panel.band(n, means - 1.96 * errors, means + 1.96 * errors, band)
    return panel.line(n, means, "estimate").rule("exact", y=exact)


def running_means(terms: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
    """The estimate after each term, skipping those that are nan."""
    used = np.isfinite(terms)
    total = np.cumsum(used if weights is None else weights)
    return np.cumsum(np.where(used, terms, 0)) / np.where(total > 0, total, np.nan)


def add_running_stage(scene: Scene, beat: str, means: np.ndarray, exact: float) -> None:
    stage = scene.panel("running_estimate", "evaluations", "estimate")
    stage.at(beat).trace(means, "estimate")
    stage.rule("exact", y=exact)


def log_axis(label: Label, values: np.ndarray, decades: float = 7) -> Axis:
    """A logarithmic axis from the largest value down to the smallest, or by so many decades."""
    positive = values[np.isfinite(values) & (values > 1e-290)]
    top = float(positive.max()) if positive.size else 1.0
    bottom = max(float(positive.min()), top / 10**decades) if positive.size else 0.1
    return Axis(label, (bottom / 2, top * 2), log=True)


def interval_panel(estimates: dict[str, Estimate], exact: float) -> Panel:
    """Each method's 95% interval, over the exact value."""
    ticks = {float(i): name for i, name in enumerate(estimates)}
    panel = Panel("equal_cost", Axis("method", (-0.6, len(ticks) - 0.4), ticks=ticks), "estimate")
    for i, result in enumerate(estimates.values()):
        look, reach = looks.series(i).but(dash="solid", width=5, size=11), 1.96 * result.std_error
        panel.segments(i, result.estimate - reach, i, result.estimate + reach, look=look)
        panel.points(i, result.estimate, look=look)
    return panel.rule("exact", y=exact)
