"""The bootstrap: a statistic's bias, standard error, confidence intervals and p-value, by resampling."""

import math
from typing import Any

import numpy as np

from pages.resampling._pictures import KINDS, MOST_SHOWN, OBSERVED, add_resamples, name_of, span_of
from pages.resampling._samples import affordable, beside, data_params, observations, resample_size
from simlib import Estimate, resampling
from simlib.resampling.intervals import bca_probabilities, interval_ends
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
    Table,
    Text,
    bulk_range,
    good,
    looks,
    remark,
    warning,
)
from simulario.scene import Beat, Scene

_FEWEST_IN_TAIL = 10
# The replicates' standard deviation, over that of a normal distribution with their quartiles.
_WILDEST = 3


def simulate(
    rng: np.random.Generator,
    data: dict[str, np.ndarray],
    column: str,
    column_y: str,
    statistic: str,
    probability: float,
    trim: float,
    method: str,
    model: str,
    bandwidth: float,
    m_power: float,
    n: int,
) -> resampling.Bootstrap:
    x = observations(data, column, column_y, statistic)
    rule = resampling.named_statistic(statistic, probability=probability, trim=trim)
    population = None
    if method == "parametric":
        population = resampling.fitted_normal(x) if model == "normal" else resampling.fitted_exponential(x)
    elif method == "smoothed":
        population = resampling.smoothed(x, bandwidth=bandwidth)
    m = resample_size(len(x), m_power) if method == "m-out-of-n" else len(x)
    resamples = min(n, affordable(statistic, m, 0.35 if population else 1))
    return resampling.bootstrap(x, rule, resamples, population=population, size=m, studentise=True, rng=rng)


def measure(run: resampling.Bootstrap, level: float, test: bool, null: float) -> dict[str, Estimate]:
    ideal = resampling.ideal_bootstrap(run, level=level)
    results = {"statistic": Estimate(run.estimate), "standard_error": beside(run.standard_error, ideal.standard_error)}
    if test:
        results["p_value"] = resampling.p_value(run, null)
    bias = {"bias": beside(run.bias, ideal.bias)}
    results |= {} if test else bias
    for kind in ("bca", "percentile", "basic", "t") if run.is_plain else ("percentile", "basic", "t"):
        ends, (low, high) = resampling.interval(run, kind, level=level), ideal.intervals.get(kind, (math.nan, math.nan))
        results |= {f"{kind}_low": beside(ends.low, low), f"{kind}_high": beside(ends.high, high)}
    return results | bias | {"resamples": Estimate(run.replicates.size), "undefined": Estimate(run.undefined)}


def _ends(results: dict[str, Estimate]) -> dict[str, tuple[Estimate, Estimate]]:
    return {k: (results[f"{k}_low"], results[f"{k}_high"]) for k in resampling.INTERVALS if f"{k}_low" in results}


def _shape(run: resampling.Bootstrap, results: dict[str, Estimate], level: float) -> Finding:
    """What the replicates' law says about the intervals."""
    values, size = run.values[~np.isnan(run.values)], run.data.shape[1]
    if not results["standard_error"].estimate:
        return warning("no_variation")
    if size < 5:
        return warning("tiny_sample", n=size)
    if run.statistic.name == "maximum":
        return warning("at_the_edge", share=np.mean(run.replicates == run.centre))
    if (heaviest := np.unique(values, return_counts=True)[1].max() / values.size) > 0.1:
        return warning("lumpy", share=heaviest)
    quartiles = np.quantile(values, [0.25, 0.75])
    if (ratio := values.std() / (np.ptp(quartiles) / 1.349)) > _WILDEST:
        return warning("wild", ratio=ratio)
    read = resampling.interval(run, "bca" if run.is_plain else "percentile", level=level).probabilities
    if (beyond := min(read[0], 1 - read[1]) * values.size) < _FEWEST_IN_TAIL:
        return warning("thin_tail", count=int(beyond))
    low, high = (abs(end.estimate - run.estimate) for end in _ends(results)["percentile"])
    if max(low, high) < 1.2 * min(low, high):
        return good("symmetric")
    return good("skewed", low=low, high=high)


def verdict(
    run: resampling.Bootstrap, results: dict[str, Estimate], method: str, n: int, level: float, test: bool, null: float
) -> list[Finding]:
    findings, plug_in = [_shape(run, results, level)], float(run.statistic.standard_error(*run.data))
    if run.replicates.size < n:
        findings.append(warning("fewer_resamples", n=run.data.shape[1], done=run.replicates.size, asked=n))
    if run.undefined:
        findings.append(warning("some_undefined", share=run.undefined))
    if lacking := [k for k, ends in _ends(results).items() if any(math.isnan(end.estimate) for end in ends)]:
        findings += [remark("no_interval", kinds=[Text(kind) for kind in lacking])] * bool(run.standard_error.estimate)
    if method == "parametric" and not 2 / 3 < (ratio := results["standard_error"].estimate / (plug_in or 1)) < 1.5:
        findings = [warning("model_matters", ratio=ratio), *findings[1:]] if plug_in else findings
    if method == "m-out-of-n":
        findings.append(remark("rescaled", m=run.size, factor=run.shrinkage))
    if test:
        findings.append(remark("tested", null=null, t=(run.estimate - null) / plug_in, p=results["p_value"].estimate))
    return findings


def figure(
    run: resampling.Bootstrap,
    results: dict[str, Estimate],
    statistic: str,
    level: float,
    test: bool,
    null: float,
    bins: int,
) -> Figure:
    ends, values = _ends(results), run.values[~np.isnan(run.values)]
    shown = span_of(np.array(bulk_range(values)), *(end.estimate for pair in ends.values() for end in pair))
    axis = Axis(name_of(statistic), shown)
    histogram = Panel("replicates", axis, "density").histogram(values, "resamples", bins=bins)
    ideal = resampling.ideal_bootstrap(run)
    if ideal.values is not None:
        exact = Panel("replicates", axis, None).histogram(ideal.values, bins=bins, weights=ideal.probabilities)
        bars = exact.layers[0].data
        histogram.stairs(np.linspace(*shown, bins + 1), np.r_[bars["y"], 0], "ideal", looks.EXACT.but(width=1.6))
    histogram.rule("observed", OBSERVED, x=run.estimate)

    rows = Axis(Plain(""), (len(ends) - 0.4, -0.6), ticks=dict(enumerate(ends)))
    intervals = Panel(Text("intervals", level=level), axis, rows).rule("observed", OBSERVED, x=run.estimate)
    for y, (kind, pair) in enumerate(ends.items()):
        low, high = np.where(np.isnan(x := [end.estimate for end in pair]), shown, x)
        if not np.isnan(x).all():
            intervals.segments(low, y, high, y, look=KINDS[kind].but(dash="solid", width=7))
            intervals.points(x, y, look=KINDS[kind].but(size=13))

    t = run.studentised[~np.isnan(run.studentised)]
    seen = (run.estimate - null) / float(run.statistic.standard_error(*run.data)) if test else 0.0
    t_axis = Axis("t_star", span_of(np.array(bulk_range(t)), np.clip([-seen, seen], -12, 12)))
    pivot = Panel("studentised", t_axis, "density").histogram(t, "resamples", bins=bins)
    pivot.curve(lambda z: np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi), Plain("N(0, 1)"), looks.series(1))
    if test:
        intervals.rule("null", looks.WRONG, x=null)
        pivot.span("as_extreme", looks.WRONG, x=(-np.inf, -abs(seen))).span(None, looks.WRONG, x=(abs(seen), np.inf))
    table = Table(Text("intervals", level=level), ["kind", "low", "high"], [[k, *pair] for k, pair in ends.items()])
    return Figure(histogram, intervals, pivot, featured=True, tables=[table])


def scene(run: resampling.Bootstrap, method: str, statistic: str, column: str, column_y: str) -> Scene:
    steps = min(run.first_resamples.shape[1], 50_000 // min(run.data.size, MOST_SHOWN))
    values, defined = run.values[:steps], ~np.isnan(run.values[:steps])
    count, d = np.cumsum(defined), np.nan_to_num(values - run.estimate)
    spread = np.sqrt(np.maximum(np.cumsum(d**2) - np.cumsum(d) ** 2 / count, 0) / (count - 1))
    spread[count < 2] = np.nan
    captions: dict[str, Any] = {"m": run.size, "value": values, "raw": run.replicates[:steps], "theta": run.estimate}
    captions |= {"spread": spread, "name": name_of(statistic)}
    if run.population.members is not None:
        rows = np.sort(np.tensordot(np.array([1, 1j])[: len(run.data)], run.first_resamples[:, :steps], 1))
        captions["different"] = 1 + np.count_nonzero(np.diff(rows), axis=1)
    drawing = "resample" if run.population.members is not None else method
    computing = Beat("compute" if run.is_plain else "compute_moved", when=defined)
    beats = [
        Beat("draw", 1, caption=drawing),
        Beat("statistic", 2, variants=[computing, Beat("undefined")]),
        Beat("record", (3, 4), when=defined),
    ]
    scene = Scene(steps, beats, captions, draws=values[defined], total=run.replicates.size)
    add_resamples(scene, run, [column, column_y], "draw")

    histogram = scene.panel("replicates", Axis(name_of(statistic), span_of(np.array(bulk_range(values)))), "density")
    histogram.at("record").histogram(values, "resamples", bins=30)
    histogram.rule("observed", OBSERVED, x=run.estimate)
    histogram.at("statistic").arrows(values, np.inf, values, 0, "this_resample", looks.PROPOSAL, fit=False)
    running = scene.panel("error_so_far", "resamples", "standard_error")
    running.rule("ideal", y=resampling.ideal_bootstrap(run).standard_error).rule(look=looks.GUIDE, y=0)
    running.at("record").trace(spread)
    return scene


def draws(run: resampling.Bootstrap) -> dict[str, np.ndarray]:
    return {"replicate": run.replicates, "rescaled": run.values, "t": run.studentised}


def code(run: resampling.Bootstrap, method: str, model: str, test: bool) -> list[Any]:
    fitted = resampling.fitted_normal if model == "normal" else resampling.fitted_exponential
    population = {"parametric": fitted, "smoothed": resampling.smoothed}.get(method, resampling.empirical)
    extras = [bca_probabilities] * run.is_plain + [resampling.p_value] * test
    return [resampling.bootstrap, population, interval_ends, *extras]


LAB = Lab(
    params={
        **data_params(),
        "method": Choice("plain", ("plain", "parametric", "smoothed", "m-out-of-n")),
        "model": Choice("normal", ("normal", "exponential"), when={"method": "parametric"}),
        "bandwidth": Number(0.3, 0.05, 2, step=0.05, when={"method": "smoothed"}),
        "m_power": Number(0.7, 0.3, 0.95, step=0.05, when={"method": "m-out-of-n"}),
        "n": Integer(10_000, 100, 500_000, log=True),
        "level": Number(0.95, 0.5, 0.99, step=0.01, more=True),
        "test": Switch(False, more=True),
        "null": Number(0.0, -1e50, 1e50, field=True, more=True, when={"test": True}),
        "bins": Integer(50, 10, 120, step=5, more=True),
    },
    simulate=simulate,
    measure=measure,
    verdict=verdict,
    figure=figure,
    scene=scene,
    draws=draws,
    code=code,
    headlines=5,
    scenarios={
        "exponential": Scenario({"method": "parametric", "model": "exponential"}, expect="skewed"),
        "test": Scenario({"test": True, "null": 250}, expect="tested"),
        "correlation": Scenario({"data": "faithful", "statistic": "correlation", "n": 4000}, ("skewed", "symmetric")),
        "tied-median": Scenario({"data": "faithful", "column": "waiting", "statistic": "median"}, "lumpy", fails=True),
    },
    questions={
        "more-resamples": Scenario({"n": 200_000}, expect="skewed"),
        "maximum": Scenario({"statistic": "maximum"}, expect="at_the_edge", fails=True),
    },
)
