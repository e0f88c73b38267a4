"""What the bootstrap lab can say of its replicates, its intervals and its test."""

import math

import numpy as np

from simlib import Estimate, resampling
from simulario import Finding, Text, good, remark, warning

Ends = dict[str, tuple[Estimate, Estimate]]

_FEWEST_IN_TAIL = 10
# The replicates' standard deviation, over that of a normal distribution with their quartiles.
_WILDEST = 3
_RANGES = {"correlation": (-1, 1), "variance": (0, math.inf)}


def ends_of(results: dict[str, Estimate]) -> Ends:
    return {k: (results[f"{k}_low"], results[f"{k}_high"]) for k in resampling.INTERVALS if f"{k}_low" in results}


def unusable_replicates(boot: resampling.Bootstrap) -> Finding | None:
    """Why the replicates can't stand in for the statistic's distribution, if they can't."""
    values = boot.values[~np.isnan(boot.values)]
    size = boot.data.shape[1]
    if not boot.standard_error.estimate:
        return warning("no_variation")
    if size < 5:
        return warning("tiny_sample", n=size)
    if boot.statistic.name == "maximum":
        return warning("at_the_edge", share=np.mean(boot.replicates == boot.centre))
    if (heaviest := np.unique(values, return_counts=True)[1].max() / values.size) > 0.1:
        lumpy = warning("lumpy", share=heaviest)
        # Smoothing would lose a series' order, and a typed statistic may have no value in a smoothed law.
        can_smooth = boot.population.name != "blocks" and boot.statistic.name != "typed"
        return lumpy.advising(heaviest, method="smoothed") if can_smooth else lumpy
    quartiles = np.quantile(values, [0.25, 0.75])
    if (ratio := values.std() / (np.ptp(quartiles) / 1.349)) > _WILDEST:
        return warning("wild", ratio=ratio)
    return None


def unfit_model(boot: resampling.Bootstrap) -> Finding | None:
    plug_in = float(boot.statistic.standard_error(*boot.data))
    if plug_in > 0 and not 2 / 3 < (ratio := boot.standard_error.estimate / plug_in) < 1.5:
        return warning("model_matters", ratio=ratio).advising(abs(ratio - 1), method="plain")
    return None


def thin_tail(boot: resampling.Bootstrap, level: float, asked: int) -> Finding | None:
    low, high = resampling.interval(boot, "bca" if boot.is_plain else "percentile", level=level).probabilities
    beyond = min(low, 1 - high) * np.isfinite(boot.replicates).sum()
    if not beyond < _FEWEST_IN_TAIL:
        return None
    finding = warning("thin_tail", count=int(beyond))
    if boot.replicates.size < asked:
        return finding.advising(-beyond, level=level - 0.05)
    return finding.advising(-beyond, n=3 * _FEWEST_IN_TAIL * asked / max(beyond, 0.1))


def impossible_end(statistic: str, ends: Ends) -> Finding | None:
    """The intervals that reach values which the statistic can't have, and the farthest such end."""
    least, most = _RANGES.get(statistic, (-math.inf, math.inf))
    outside = [
        (kind, end.estimate)
        for kind, pair in ends.items()
        for end in pair
        if math.isfinite(end.estimate) and not least - 1e-12 <= end.estimate <= most + 1e-12
    ]
    if not outside:
        return None
    kinds = [Text(kind) for kind in dict(outside)]
    return warning("impossible_end", kinds=kinds, end=max((end for _, end in outside), key=abs))


def shape(theta: float, ends: Ends) -> Finding:
    """How the replicates lie round the estimate θ."""
    low, high = (abs(end.estimate - theta) for end in ends["percentile"])
    if any(math.isnan(end.estimate) for pair in ends.values() for end in pair):
        return remark("inconclusive")
    if max(low, high) < 1.2 * min(low, high):
        return good("symmetric")
    if max(low, high) >= 1.2 * min(low, high) > 0:
        return good("skewed", low=low, high=high)
    return remark("inconclusive")


def dissenting_intervals(ends: Ends, null: float, p: float, level: float) -> list[Finding]:
    """The intervals that decide about the null value otherwise than the test does."""
    holds = {
        k: low.estimate <= null <= high.estimate for k, (low, high) in ends.items() if low.estimate <= high.estimate
    }
    rejected = p <= 1 - level
    kinds = [Text(kind) for kind in holds if holds[kind] == rejected]
    if not kinds:
        return []
    return [remark("still_inside", kinds=kinds) if rejected else remark("still_outside", kinds=kinds)]
