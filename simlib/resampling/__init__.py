"""The jackknife, the bootstrap and permutation tests: errors, intervals and p-values from the data alone.

Data are n numbers, or an (n, 2) array of pairs. A statistic is a `Statistic`, the name of one, or any function.
"""

from simlib.resampling.accuracy import Coverage, coverage, resamples_needed, standard_error_variation
from simlib.resampling.enumeration import exact_p_value
from simlib.resampling.ideal import IdealBootstrap, ideal_bootstrap
from simlib.resampling.intervals import INTERVALS, Interval, interval, p_value, quantile_estimate
from simlib.resampling.leave_out import Jackknife, jackknife
from simlib.resampling.permutation import PermutationTest, permutation_test
from simlib.resampling.populations import (
    Population,
    empirical,
    fitted_exponential,
    fitted_normal,
    named_population,
    smoothed,
)
from simlib.resampling.replicates import Bootstrap, bootstrap
from simlib.resampling.schemes import moving_blocks, regression_residuals
from simlib.resampling.statistics import STATISTICS, Statistic, named_statistic
from simlib.resampling.typed import typed_statistic

__all__ = [
    "INTERVALS",
    "STATISTICS",
    "Bootstrap",
    "Coverage",
    "IdealBootstrap",
    "Interval",
    "Jackknife",
    "PermutationTest",
    "Population",
    "Statistic",
    "bootstrap",
    "coverage",
    "empirical",
    "exact_p_value",
    "fitted_exponential",
    "fitted_normal",
    "ideal_bootstrap",
    "interval",
    "jackknife",
    "moving_blocks",
    "named_population",
    "named_statistic",
    "p_value",
    "permutation_test",
    "quantile_estimate",
    "regression_residuals",
    "resamples_needed",
    "smoothed",
    "standard_error_variation",
    "typed_statistic",
]
