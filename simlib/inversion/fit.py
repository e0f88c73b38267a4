"""How independent draws compare with the law that they should follow: their moments, and the gap in the CDF."""

import math

import numpy as np
from scipy import special

from simlib.distribution import Distribution
from simlib.estimate import Estimate


def rests_on_rare_values(law: Distribution, n: int) -> bool:
    """Whether the variance comes from values that n draws hold fewer than about five times.

    A far value of probability p makes the kurtosis about 1/p.
    """
    return law.kurtosis > n / 5


def moment_results(x: np.ndarray, law: Distribution) -> dict[str, Estimate]:
    """`mean` and `variance`, each with an error only if the tails allow one."""
    mean = Estimate.of_mean(x, law.mean)
    variance = Estimate.of_variance(x, law.variance)
    # Var S² = (μ₄ − σ⁴)/n + 2σ⁴/(n(n − 1)); for a fair coin only the second term is left.
    second = variance.estimate * math.sqrt(2 / max(x.size * (x.size - 1), 1))
    variance = Estimate(variance.estimate, math.hypot(variance.std_error, second), law.variance)
    if rests_on_rare_values(law, x.size):  # the sample's own spread would be a matter of luck
        mean = Estimate(mean.estimate, math.sqrt(law.variance / x.size), law.mean)
        variance = Estimate(variance.estimate, law.variance * math.sqrt((law.kurtosis + 2) / x.size), law.variance)
    return {
        "mean": mean if law.tail_index > 2 else Estimate(mean.estimate, exact=law.mean),
        "variance": variance if law.tail_index > 4 else Estimate(variance.estimate, exact=law.variance),
    }


def fit_results(x: np.ndarray, law: Distribution) -> dict[str, Estimate]:
    """The Kolmogorov-Smirnov `distance` from the law, and its `p_value`, which errs upwards for a discrete law."""
    values, counts = np.unique(x, return_counts=True)
    upto = np.cumsum(counts) / x.size
    exact = law.cdf(values)
    before = law.cdf(values - 1) if law.whole else exact
    distance = float(max(np.abs(upto - exact).max(), np.abs(upto - counts / x.size - before).max()))
    return {"distance": Estimate(distance), "p_value": Estimate(special.kolmogorov(math.sqrt(x.size) * distance))}
