"""Drawing from a law that is known only by its characteristic function."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy import interpolate as splines
from scipy import special, stats

from pages.inversion._grid_charts import GRID, aligned_edges
from pages.inversion._grid_fineness import grid_distance
from pages.inversion._picture import inversion_scene, staircase
from pages.shared.draws import chance_limit, draw_params, fit_finding, fit_results, gap_panel, histogram_panel
from simlib import Distribution, Estimate, inversion
from simulario import (
    Axis,
    Choice,
    Figure,
    Finding,
    Integer,
    Lab,
    Number,
    Panel,
    Plain,
    Scenario,
    Switch,
    looks,
    remark,
    warning,
)
from simulario.scene import Scene

MUCH_OUTSIDE = 0.01
LONGEST_REACH = 1000
FORMULAS = {"laplace": r"1/(1 + b^2\omega^2)", "normal": r"e^{-b^2\omega^2/2}", "stable": r"e^{-|b\omega|^\alpha}"}


@dataclass(frozen=True)
class Run:
    sample: inversion.GridSample
    phi: Callable[[np.ndarray], np.ndarray]


def simulate(
    rng: np.random.Generator,
    distribution: str,
    alpha: float,
    scale: float,
    reach: float,
    points: int,
    interpolate: bool,
    n: int,
) -> Run:
    phi = {
        "laplace": lambda w: 1 / (1 + (scale * w) ** 2),
        "normal": lambda w: np.exp(-((scale * w) ** 2) / 2),
        "stable": lambda w: np.exp(-(np.abs(scale * w) ** alpha)),
    }[distribution]
    return Run(inversion.characteristic(phi, n, reach=reach, points=points, interpolate=interpolate, rng=rng), phi)


@lru_cache(maxsize=32)
def stable_spline(alpha: float) -> splines.CubicSpline:
    """The stable CDF against arsinh(20x), from Zolotarev's integral, which owes nothing to the Fourier transform."""
    if 0.98 < alpha < 1.02:  # near the Cauchy the integrand is almost a step, so interpolate in α
        below, beyond, share = stable_spline(0.98), stable_spline(1.02), (alpha - 0.98) / 0.04
        return splines.CubicSpline(below.x, (1 - share) * below(below.x) + share * beyond(below.x))
    t = np.linspace(0, 13, 131)
    steps = np.linspace(-18, 18, 4001)
    theta, weights = np.pi / 2 * special.expit(steps), special.softmax(-2 * np.logaddexp(steps / 2, -steps / 2))
    ratio = np.log(np.sinh(t[1:, None]) / 20 * np.cos(theta) / np.sin(alpha * theta))
    exponent = alpha / (alpha - 1) * ratio + np.log(np.cos((alpha - 1) * theta) / np.cos(theta))
    average = np.exp(-np.exp(np.minimum(exponent, 50))) @ weights
    above = np.r_[0, (1 - average if alpha > 1 else average) / 2]
    return splines.CubicSpline(np.r_[-t[:0:-1], t], 0.5 + np.r_[-above[:0:-1], above])


def exact_law(distribution: str, alpha: float, scale: float) -> Distribution:
    if distribution != "stable":
        return Distribution.of((stats.laplace if distribution == "laplace" else stats.norm)(scale=scale))
    view = (-8 * scale, 8 * scale)
    if alpha == 2:
        return Distribution.of(stats.norm(scale=scale * math.sqrt(2)))
    if alpha == 1:
        return replace(Distribution.of(stats.cauchy(scale=scale), tail_index=1), view=view)
    spline, k = stable_spline(alpha), 20 / scale
    return Distribution(
        pdf=lambda x: spline(np.arcsinh(k * x), 1) * k / np.hypot(1, k * x),
        cdf=lambda x: spline(np.arcsinh(k * x)),
        mean=0 if alpha > 1 else math.nan,
        variance=math.inf,
        view=view,
        tail_index=alpha,
    )


def measure(
    run: Run, distribution: str, alpha: float, scale: float, reach: float, interpolate: bool
) -> dict[str, Estimate]:
    law, sample, x = exact_law(distribution, alpha, scale), run.sample, run.sample.draws[:, 0]
    at = sample.axes[0]
    # A sample seldom sees the ends of a heavy-tailed grid, so the errors come from the grid's own moments.
    variance, dx = sample.covariance[0, 0], (at[1] - at[0]) * interpolate
    fourth = sample.probabilities @ (at**4 + (at * dx) ** 2 / 2 + dx**4 / 80)
    results = {
        "variance": Estimate(float(np.mean(x**2)), math.sqrt(max(fourth - variance**2, 0) / x.size), variance),
        "target_variance": Estimate(law.variance),
        "grid_distance": Estimate(grid_distance(sample, law, interpolate)),
        "mass_outside": Estimate(round(2 * float(law.cdf(-reach)), 12)),
        "density_error": Estimate(np.abs(sample.probabilities / (at[1] - at[0]) - law.pdf(at)).max()),
        "variance_bias": Estimate(variance - law.variance),
        "mean": Estimate(x.mean(), math.sqrt(variance / x.size), 0.0),
        **fit_results(x, law),
    }
    if not math.isfinite(law.variance):
        del results["target_variance"], results["variance_bias"]
    return results


def ample_grid(distribution: str, alpha: float, scale: float) -> tuple[float, float]:
    """A half-width that leaves little of the probability outside, and a width of cell that resolves the peak."""
    if distribution == "stable" and alpha < 2:
        return min(scale * 500 ** (1 / alpha), LONGEST_REACH), scale * min(alpha, 1) ** 4 / 20
    return 15 * scale, scale / 20


def verdict(
    run: Run,
    results: dict[str, Estimate],
    distribution: str,
    alpha: float,
    scale: float,
    reach: float,
    points: int,
    interpolate: bool,
    n: int,
) -> list[Finding]:
    outside = results["mass_outside"].estimate
    distance = results["grid_distance"].estimate
    ample, cell = ample_grid(distribution, alpha, scale)
    longer = max(ample, reach)
    shorter = min(ample, reach)
    widen = {"reach": longer}
    if 2 * longer / points > cell:
        widen["points"] = 2 * longer / cell
    tighten = {"reach": shorter, "points": max(2 * points, 2 * shorter / cell)}

    shows = distance > chance_limit(n) / 2
    if outside > MUCH_OUTSIDE or (shows and outside > distance):
        advice = widen if longer > reach else {}
        return [warning("folded", outside=outside, reach=reach).advising(outside, **advice)]
    if shows:
        step = 2 * reach / points
        left = float(run.phi(np.array(math.pi / step)))
        if not interpolate and left <= 0.05:
            return [warning("staircase", step=step, distance=distance).advising(distance, interpolate=True)]
        wide = warning("wide_cells", step=step, distance=distance).advising(distance, **tighten)
        return [remark("sum_stops", left=left), wide] if left >= 0.01 else [wide]
    if "target_variance" not in results:
        return [fit_finding(results, n), remark("cut_tails")]
    variance = results["variance"]
    target = results["target_variance"].estimate
    bias = variance.exact - target
    allowed = min(0.1 * target, 2 * variance.std_error)
    if bias > allowed:
        return [warning("ripples", variance=variance.exact, target=target).advising(bias, **tighten)]
    if bias < -allowed:
        return [warning("short_tails", variance=variance.exact, target=target).advising(-bias, **widen)]
    return [fit_finding(results, n)]


def figure(run: Run, distribution: str, alpha: float, scale: float, reach: float, points: int, bins: int) -> Figure:
    law, x, at = exact_law(distribution, alpha, scale), run.sample.draws[:, 0], run.sample.axes[0]
    highest, used = 8 / scale, math.pi / reach * np.arange(points // 2 + 1)
    transform = Panel("transform", Axis(Plain("ω"), (0, highest)), Axis(Plain("ψ(ω)"), (0, 1.05)))
    if used[-1] < highest:
        transform.span("left_out", looks.REJECTED, x=(used[-1], highest))
    used = used[used <= highest]
    transform.curve(run.phi, "exact").points(used, run.phi(used), "fourier", GRID, most=300)
    histogram = histogram_panel(x, law, aligned_edges(at, law, bins))
    near = np.abs(at) <= 1.1 * law.view[1]
    histogram.line(
        at[near], run.sample.probabilities[near] / (at[1] - at[0]), "fourier", GRID, markers=int(near.sum()) <= 50
    )
    return Figure(histogram, transform, gap_panel(x, law), featured=True)


def scene(run: Run, distribution: str, alpha: float, scale: float, interpolate: bool, bins: int) -> Scene:
    law, sample, at = exact_law(distribution, alpha, scale), run.sample, run.sample.axes[0]
    edges, cdf, half = aligned_edges(at, law, bins), np.cumsum(sample.probabilities), (at[1] - at[0]) / 2
    if interpolate:
        along = np.linspace(edges[0], edges[-1], 601)
        curve = along, np.interp(along, np.r_[at[0] - half, at + half], np.r_[0, cdf])
    else:
        curve = staircase(at, cdf, (edges[0], edges[-1]))
    j = np.minimum(np.searchsorted(cdf, sample.u), at.size - 1)
    values = {"before": np.r_[0, cdf][j], "upto": cdf[j], "middle": at[j]}
    across = "ramp" if interpolate else "jump"
    return inversion_scene(sample.u, sample.draws[:, 0], curve, law, edges, across=across, label="grid_cdf", **values)


LAB = Lab(
    params={
        "distribution": Choice("laplace", tuple(FORMULAS)),
        "alpha": Number(1.5, 0.5, 2, step=0.05, when={"distribution": "stable"}),
        "reach": Number(12.0, 1, LONGEST_REACH, log=True),
        "points": Integer(256, 8, 65_536, log=True),
        "interpolate": Switch(True),
        "scale": Number(1.0, 0.1, 10, log=True, more=True),
        **draw_params(more=True),
    },
    simulate=simulate,
    measure=measure,
    verdict=verdict,
    figure=figure,
    scene=scene,
    formula=lambda distribution: r"\psi(\omega) = " + FORMULAS[distribution],
    draws=lambda run: {"u": run.sample.u, "x": run.sample.draws[:, 0]},
    code=[inversion.fourier_density, inversion.characteristic],
    scenarios={
        "stable": Scenario({"distribution": "stable", "reach": 100, "points": 2048}, expect="cut_tails"),
        "folded": Scenario({"distribution": "stable", "alpha": 1, "reach": 4}, expect="folded", fails=True),
        "few-points": Scenario({"points": 12}, expect="wide_cells", fails=True),
        "stepwise": Scenario(
            {"distribution": "normal", "points": 48, "interpolate": False}, expect="staircase", fails=True
        ),
    },
    questions={
        "two": Scenario({"distribution": "stable", "alpha": 2}, expect="fits"),
        "wider": Scenario({"reach": 500}, expect="wide_cells", fails=True),
    },
)
