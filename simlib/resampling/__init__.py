"""The jackknife and the bootstrap: a statistic's bias, standard error and intervals from the data alone.

Data are n numbers, or an (n, 2) array of pairs. A statistic is a `Statistic`, the name of one, or any function.
"""

from simlib.resampling.accuracy import Coverage, coverage, resamples_needed, standard_error_variation
from simlib.resampling.ideal import IdealBootstrap, ideal_bootstrap
from simlib.resampling.intervals import INTERVALS, Interval, interval, p_value, quantile_estimate
from simlib.resampling.leave_out import Jackknife, jackknife
from simlib.resampling.populations import (
    Population,
    empirical,
    fitted_exponential,
    fitted_normal,
    named_population,
    smoothed,
)
from simlib.resampling.replicates import Bootstrap, bootstrap
from simlib.resampling.statistics import STATISTICS, Statistic, named_statistic

__all__ = [
    "INTERVALS",
    "STATISTICS",
    "Bootstrap",
    "Coverage",
    "IdealBootstrap",
    "Interval",
    "Jackknife",
    "Population",
    "Statistic",
    "bootstrap",
    "coverage",
    "empirical",
    "fitted_exponential",
    "fitted_normal",
    "ideal_bootstrap",
    "interval",
    "jackknife",
    "named_population",
    "named_statistic",
    "p_value",
    "quantile_estimate",
    "resamples_needed",
    "smoothed",
    "standard_error_variation",
]
