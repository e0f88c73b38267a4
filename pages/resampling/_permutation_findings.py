"""What the permutation lab can say of its p-value, and of the hypothesis that it really tests."""

import math

import numpy as np

from simlib import Estimate, SimulationError, diagnostics, resampling
from simlib.resampling.enumeration import log_arrangements
from simlib.resampling.permutation import tie_slack
from simulario import Finding, good, remark, warning

LEVEL = 0.05


def _is_distance(test: resampling.PermutationTest) -> bool:
    """Whether only large values tell against the hypothesis, as with abs(mean(x) - mean(y))."""
    values = test.defined
    if values.min() < 0:
        return False
    if test.design == "independence":
        return bool(values.min() <= 0.05 * np.median(values))
    try:
        return math.isclose(test.statistic(test.y, test.x), test.observed)
    except SimulationError:  # it picks out an entry that only x has
        return False


def unusable_test(test: resampling.PermutationTest, alternative: str) -> Finding | None:
    """Why the test can't reject as it should, if it can't."""
    values = test.defined
    if (np.abs(values - test.observed) <= tie_slack(values, test.observed)).all():
        return warning("never_changes")
    lopsided = abs(np.mean(np.sign(values)))
    if not test.name and alternative == "two-sided" and lopsided > 0.5 and not _is_distance(test):
        return warning("off_centre").advising(lopsided, alternative="equal-tailed")
    is_symmetric = test.design == "pairs" or (test.design == "groups" and test.x.size == test.y.size)
    has_two_tails = alternative == "equal-tailed" or (alternative == "two-sided" and is_symmetric)
    count = round(math.exp(min(log_arrangements(test), 20)))
    if (least := (2 if has_two_tails else 1) / count) > LEVEL:
        return warning("few_arrangements", count=count, least=least)
    return None


def decision(p: Estimate, shuffles: int, can_add: bool) -> Finding:
    if abs(p.estimate - LEVEL) <= 3 * p.std_error:
        finding = warning("borderline", p=p.estimate, error=p.std_error)
        return finding.advising(p.std_error, n=10 * shuffles) if can_add else finding
    if p.estimate < LEVEL:
        return good("rejected", p=p.estimate)
    if p.estimate > LEVEL:
        return good("not_rejected", p=p.estimate)
    return remark("inconclusive")


def unequal_spreads(test: resampling.PermutationTest) -> Finding | None:
    """Shuffling pools the variances, and so misjudges the error of a difference of means."""
    m, n = test.x.size, test.y.size
    if test.design != "groups" or test.name not in ("mean", "rank") or min(m, n) < 4:
        return None
    var_x, var_y = test.x.var(ddof=1), test.y.var(ddof=1)
    pooled = ((m - 1) * var_x + (n - 1) * var_y) / (m + n - 2)
    ratio = np.sqrt((var_x / m + var_y / n) / (pooled * (1 / m + 1 / n)))
    if not (ratio < 0.75 or ratio > 1.3):
        return None
    finding = warning("unequal_spreads", sd_x=math.sqrt(var_x), sd_y=math.sqrt(var_y), m=m, n=n)
    return finding.advising(abs(ratio - 1), statistic="t")


def serial_dependence(test: resampling.PermutationTest) -> Finding | None:
    """Two series that each resemble their own past look related more often than shuffled rows do."""
    size = test.x.size
    if test.design != "independence" or size < 8 or not (np.ptp(test.x) and np.ptp(test.y)):
        return None
    rho_x, rho_y = (float(diagnostics.acf(sample, 1)[1]) for sample in (test.x, test.y))
    if min(rho_x, rho_y) > max(2.5 / math.sqrt(size), 0.3):
        return warning("two_series", rho_x=rho_x, rho_y=rho_y)
    return None


def level_finding(test: resampling.PermutationTest, rate: Estimate, repeats: int, sd_ratio: float) -> Finding:
    """How often the test rejects in simulated data, whose means are equal."""
    is_exchangeable = test.design != "groups" or sd_ratio == 1
    off = abs(rate.estimate - LEVEL)
    values = {"rate": rate.estimate, "repeats": repeats}
    if is_exchangeable or off <= 3 * math.sqrt(LEVEL * (1 - LEVEL) / repeats):
        return remark("rejection_rate", **values)
    if test.name == "t":
        return remark("nearly_level", **values)
    finding = warning("wrong_level", **values)
    return finding.advising(off, statistic="t") if test.name else finding
