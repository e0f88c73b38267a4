"""What labs of independent draws share: the exact law, the draws' distance from it, and the panels that show both."""

import math
from typing import Any

import numpy as np
from scipy import special

from simlib import Distribution, Estimate
from simlib.inversion.fit import fit_results as fit_results
from simlib.inversion.fit import moment_results as moment_results
from simlib.inversion.fit import rests_on_rare_values
from simulario import Axis, Finding, Integer, Label, Panel, Param, Text, looks, passed, remark, warning
from simulario.scene import Scene, Stage

# A right sampler is called wrong once in a thousand runs.
FIT_LEVEL = 0.001
SCENE_STEPS = 5000
_MOST_BARS = 70


def draw_params(n: int = 5000, most: int = 200_000, *, more: bool = False) -> dict[str, Param]:
    return {"n": Integer(n, 20, most, log=True, more=more), "bins": Integer(40, 5, 200, more=True)}


def chance_limit(n: int) -> float:
    """The distance that n right draws pass with probability FIT_LEVEL."""
    return float(special.kolmogi(FIT_LEVEL)) / math.sqrt(n)


def fit_finding(results: dict[str, Estimate], n: int) -> Finding:
    """`fits` or `misfit`, from the results of `fit_results`."""
    distance = results["distance"].estimate
    limit = chance_limit(n)
    if distance > limit:
        return warning("misfit", distance=distance, limit=limit)
    if distance <= limit:
        return passed("fits", distance=distance, limit=limit)
    return remark("fit_unknown")


def tail_findings(law: Distribution) -> list[Finding]:
    if law.tail_index <= 1:
        return [remark("law_without_mean")]
    return [remark("law_without_variance")] if law.tail_index <= 2 else []


def spread_findings(results: dict[str, Estimate], law: Distribution, n: int) -> list[Finding]:
    """A warning if n right draws are too few for the results of `moment_results`."""
    if rests_on_rare_values(law, n):
        return [warning("rare_values", n=n).advising(law.kurtosis / n, n=50 * law.kurtosis)]
    found = math.sqrt(results["variance"].estimate)
    exact = math.sqrt(law.variance)
    if law.tail_index > 2 and found < exact / 2:
        return [warning("spread_missed", found=found, exact=exact).advising(-found, n=100 * n)]
    return []


def exact_method_findings(results: dict[str, Estimate], law: Distribution, n: int) -> list[Finding]:
    """The verdict on a method that draws from the law itself, so that only its sample can fall short."""
    fit = fit_finding(results, n)
    if fit.level == "warning":
        return [fit, remark("bad_luck")]
    return spread_findings(results, law, n) or [fit, *tail_findings(law)]


def bin_edges(law: Distribution, bins: int) -> np.ndarray:
    """Equal bins over the law's view; for whole numbers, each bin holds equally many of them."""
    low, high = law.view
    if not law.whole:
        return np.linspace(low, high, bins + 1)
    width = math.ceil((high - low + 1) / _MOST_BARS)
    return low - 0.5 + width * np.arange(math.ceil((high - low + 1) / width) + 1)


def with_law(panel: Panel, law: Distribution, label: Label = "exact", look: Any = looks.EXACT) -> Panel:
    """Adds the law's density across the panel, or its probabilities as marks."""
    low, high = panel.x.range or law.view
    if law.whole:
        k = np.arange(math.ceil(low), high, math.ceil((high - low) / 300))
        marks = look if k.size <= 20 else look.but(size=min(look.size, 9))
        return (panel.points if k.size <= _MOST_BARS else panel.line)(k, law.pdf(k), label, marks)
    x = np.linspace(low, high, 401)[1:-1]
    heights = law.pdf(x)
    # A pole must not flatten the rest.
    tallest = 1.5 * np.max(np.diff(law.cdf(x[::4]))) / (x[4] - x[0])
    return panel.line(x, heights, label, look, fit=bool(np.nanmax(heights, initial=0) <= tallest))


def histogram_panel(
    x: np.ndarray, law: Distribution, bins: int | np.ndarray = 40, *, title: Label = "draws_and_law", name: Label = "x"
) -> Panel:
    """The draws against the exact law. `bins` is a number, or equally spaced edges."""
    edges = bins if isinstance(bins, np.ndarray) else bin_edges(law, bins)
    panel = Panel(title, Axis(name, (edges[0], edges[-1]), whole=law.whole), "probability" if law.whole else "density")
    return with_law(panel.histogram(x, "draws", bins=edges.size - 1), law)


def gap_panel(x: np.ndarray, law: Distribution) -> Panel:
    """The draws' CDF minus the exact one, which shows errors that a histogram hides."""
    ordered = np.sort(x)
    low, high = law.view
    limit = chance_limit(x.size)
    if law.whole:
        low, high = low - 1, high + 1
    at = np.linspace(low, high, 300)
    jumps = np.unique(ordered[(ordered >= low) & (ordered <= high)])
    if jumps.size <= 300:
        at = np.sort(np.concatenate([at, jumps, jumps - 1e-9 * (high - low)]))
    gap = np.searchsorted(ordered, at, side="right") / x.size - law.cdf(np.floor(at) if law.whole else at)
    reach = 1.3 * max(limit, np.nanmax(np.abs(gap), initial=0))
    panel = Panel("cdf_gap", Axis("x", (low, high), whole=law.whole), Axis("gap_axis", (-reach, reach)))
    panel.span(Text("chance_band", level=1 - FIT_LEVEL), y=(-limit, limit)).rule("exact", y=0)
    return panel.line(at, gap, "draws", buckets=400)


def draws_plot(law: Distribution, exact: str = "", *, heights: str = "", edges: np.ndarray | None = None) -> str:
    """A program's plot of its draws `x` over the law's view, against the exact law.

    That is `exact`, a distribution in SciPy's `stats`, or else an expression for its `heights` at the points `at`.
    """
    if edges is None:
        edges = bin_edges(law, 60)
    width = edges[1] - edges[0]
    digits = 1 if law.whole else 3 - math.floor(math.log10(width))
    low, high = (round(float(edge), digits) for edge in edges[[0, -1]])
    lines = [
        f"counts, breaks = np.histogram(x, bins={edges.size - 1}, range=({low}, {high}))",
        'plt.stairs(counts / (len(x) * np.diff(breaks)), breaks, fill=True, label="draws")',
    ]
    if exact:
        heights = f"{exact}.pmf(at)" if law.whole else f"{exact}.pdf(at)"
    if "stats." in heights:
        lines.insert(0, "from scipy import stats\n")
    if heights:
        middles = "(breaks[:-1] + breaks[1:]) / 2"
        lines.append(f"at = np.floor({middles})" if law.whole else f"at = {middles}")
        lines.append(f'plt.plot(at, {heights}, "{"o" if law.whole else "-"}", label="exact")')
        lines.append("plt.legend()")
    return "\n".join([*lines, 'plt.xlabel("x")', f'plt.ylabel("{"probability" if law.whole else "density"}")'])


# A program's plot of its draws `x` and `y`.
PLANE_PLOT = 'plt.plot(x, y, ".", markersize=2)\nplt.axis("equal")\nplt.xlabel("x")\nplt.ylabel("y")'


def histogram_stage(
    scene: Scene,
    beat: str,
    x: np.ndarray,
    law: Distribution,
    bins: int | np.ndarray = 40,
    *,
    name: Label = "x",
    **when: Any,
) -> Stage:
    """Adds to a scene the histogram that each draw drops into at `beat`. `when` is passed to `Stage.at`."""
    edges = bins if isinstance(bins, np.ndarray) else bin_edges(law, bins)
    along = Axis(name, (edges[0], edges[-1]), whole=law.whole)
    stage = scene.panel("draws_and_law", along, "probability" if law.whole else "density")
    stage.at(beat, **when).histogram(x, "draws", bins=edges).arrows(x, np.inf, x, 0, fit=False)
    with_law(stage, law)
    return stage
