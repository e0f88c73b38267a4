"""Whether a fitted mixture suits a visitor's data, and whether its prior does."""

import math

import numpy as np
from scipy.special import chdtr, ndtr, softmax

from pages.gibbs._mixture_charts import components_at
from pages.shared.draws import chance_limit
from pages.shared.priors import prior_findings
from simulario import Finding, Text, warning


def _distance(x: np.ndarray, components: np.ndarray) -> float:
    """The Kolmogorov-Smirnov distance from the data to the mixture, averaged over some of its draws."""
    mu, variance, p = components[:, :: components.shape[1] // 100 + 1, :, None]
    fitted = (p * ndtr((np.sort(x) - mu) / np.sqrt(variance))).sum(axis=1).mean(axis=0)
    steps = np.arange(x.size + 1) / x.size
    return float(max((steps[1:] - fitted).max(), (fitted - steps[:-1]).max()))


def _data_alone(x: np.ndarray, components: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each component's size, mean and variance with no prior, counting a point by its chance of belonging there."""
    mu, variance, p = components.mean(axis=1)[..., None]
    belongs = softmax(np.log(p / np.sqrt(variance)) - (x - mu) ** 2 / (2 * variance), axis=0) + 1e-300
    counts = belongs.sum(axis=1)
    belongs /= counts[:, None]
    means = belongs @ x
    return counts, means, (belongs * (x - means[:, None]) ** 2).sum(axis=1)


def own_data_findings(x: np.ndarray, kept: np.ndarray, weight: float, model: str) -> list[Finding]:
    """The first of these: what was taken as known is wrong, the prior moves an estimate, or the fit is poor."""
    components = components_at(kept.reshape(-1, kept.shape[2]), weight)
    ordered = np.take_along_axis(components, components[:1].argsort(axis=2), axis=2)
    counts, means, variances = _data_alone(x, ordered)
    distance = _distance(x, components)
    misfits = distance > chance_limit(x.size)
    if model == "two-means":
        squares = float(counts @ variances)
        if x.size > 2 and not 1e-4 < chdtr(x.size - 2, squares) < 1 - 1e-4:
            sd = math.sqrt(squares / (x.size - 2))
            return [warning("spread_not_one", sd=sd).advising(abs(sd - 1), model="full")]
        if misfits:
            return [warning("weights_misfit", distance=distance).advising(distance, model="full")]
        label, draws, alone, weaker = "chart.a_mean", ordered[0], means, {"model": "full"}
    else:  # the prior's mean of σ² is b/2
        label, draws, alone, weaker = "chart.a_variance", ordered[1], variances, {"rate": 2 * variances.min()}
    moved = [
        finding
        for j, column in enumerate(draws.T)
        for finding in prior_findings(Text(label, n=j + 1), column.mean(), alone[j], column.std(), "own", **weaker)
    ]
    if moved:
        return [max(moved, key=lambda finding: finding.severity)]
    return [warning("poor_fit", distance=distance)] if misfits else []
