"""Why chains on a known target failed their diagnostics, and the settings that mend it."""

from collections.abc import Mapping, Sequence

import numpy as np

from pages.shared.chains import first_kept, needs_more_draws, run_longer
from simlib import Estimate, Target, diagnostics
from simlib.mcmc import Chain
from simulario import Finding, remark, warning

_SETTLED_ESS = 15  # a chain that only wanders has an ESS of a few draws


def arrivals(run: Sequence[Chain], f: Target) -> np.ndarray:
    """The steps that each chain takes to reach the bulk of the target; inf if it never does."""
    low, high = np.transpose(f.plot_range)
    inside = [((chain.previous >= low) & (chain.previous <= high)).all(axis=1) for chain in run]
    return np.array([each.argmax() if each.any() else np.inf for each in inside])


def starts_outside(run: Sequence[Chain], f: Target) -> bool:
    """Whether the chains share one start, which is outside the bulk of the target."""
    return all((chain.start == run[0].start).all() for chain in run) and bool(arrivals(run, f).min() > 0)


def far_start_findings(run: Sequence[Chain], f: Target, burn_in: int) -> list[Finding]:
    """A warning if the way in outlasts both the burn-in and half of the run."""
    limit = max(first_kept(run, burn_in), len(run[0].draws) / 2)
    late = int((arrivals(run, f) > limit).sum())
    if late and starts_outside(run, f):
        return [warning("far_start").advising(late, starts="scattered")]
    return []


def gap_between(run: Sequence[Chain]) -> float:
    """How far apart the chains are, if each has settled and two of them never overlap; otherwise 0."""
    late = np.array([chain.draws[len(chain.draws) // 2 :] for chain in run])
    for x in np.moveaxis(late, 2, 0):
        disjoint = x.min(axis=1).max() > x.max(axis=1).min()
        if disjoint and np.median([diagnostics.ess_bulk(draws) for draws in x]) > _SETTLED_ESS:
            return float(np.ptp(x.mean(axis=1)))
    return 0.0


def longer_unless_apart(
    finding: Finding, results: Mapping[str, Estimate], run: Sequence[Chain], n: int
) -> list[Finding]:
    """The finding with the advice to run longer, or with the reason why that wouldn't help."""
    if needs_more_draws(finding) and gap_between(run):
        return [finding, remark("chains_apart")]
    return [run_longer(finding, results, n)]


def step_findings(rate: float, scale: float) -> list[Finding]:
    """A warning if the acceptance rate of a random walk shows that its `scale` is far from the best."""
    if rate > 0.8:  # the share of rejections grows in proportion to a short step
        return [warning("short_step", rate=rate).advising(rate, scale=scale * 0.5 / max(1 - rate, 0.005))]
    if rate < 0.05:
        return [warning("long_step", rate=rate).advising(-rate, scale=scale * max(rate / 0.3, 0.01) ** 0.7)]
    return []
