"""What the chapter's labs measure: how much a draw costs, and whether the draws are right."""

import math

import numpy as np

from pages.shared.draws import fit_finding
from simlib import Estimate, rejection
from simulario import Finding, warning

WASTEFUL = 10  # tries a draw


def cost_results(sample: rejection.Sample, exact: float) -> dict[str, Estimate]:
    """`acceptance` and `tries`, whose errors are those of a geometric count with this chance of success."""
    p, n = min(exact, 1.0) if exact > 0 else sample.acceptance, sample.draws.size
    error = math.sqrt((1 - p) / n)
    exact = p if exact > 0 else math.nan
    return {
        "acceptance": Estimate(sample.acceptance, p * error, exact),
        "tries": Estimate(1 / sample.acceptance, error / p, 1 / exact),
    }


def evaluated_share(sample: rejection.Sample, exact: float) -> Estimate:
    """The share of the tries at which f was evaluated."""
    tries, exact = int(sample.tries.sum()), min(max(exact, 0.0), 1.0)
    return Estimate(sample.evaluations / tries, math.sqrt(exact * (1 - exact) / tries), exact)


def sampler_faults(sample: rejection.Sample, results: dict[str, Estimate]) -> list[Finding]:
    """Why the draws can't be called exact: f stood above the envelope, or they don't pass the test of their law."""
    if sample.uncovered:
        return [warning("uncovered", count=sample.uncovered)]
    fit = fit_finding(results, sample.draws.size)
    return [] if fit.code == "fits" else [fit]


def wasteful(tries: float) -> Finding:
    return warning("wasteful", tries=tries, lost=1 - 1 / tries)


def draws_and_tries(sample: rejection.Sample) -> dict[str, np.ndarray]:
    return {"x": sample.draws, "tries": sample.tries}
