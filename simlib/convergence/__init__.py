"""How good is a Monte Carlo mean? Its error, the sample that a precision needs, and what dependence and a start do."""

from simlib.convergence.averages import BoxPlot, Cumulative, box_plot, cumulative, median_estimate
from simlib.convergence.burn_in import BurnIn, burn_in_errors, exact_burn_in_errors
from simlib.convergence.comparison import Disagreement, disagreement, rank_counts
from simlib.convergence.dependence import Batches, batch_means, thinned_mean, two_state_chain, variance_inflation
from simlib.convergence.intervals import Repeats, exact_coverage, normal_band_exit, repeated_means
from simlib.convergence.laws import LAWS, Law, law
from simlib.convergence.precision import Rounds, to_precision

__all__ = [
    "LAWS",
    "Batches",
    "BoxPlot",
    "BurnIn",
    "Cumulative",
    "Disagreement",
    "Law",
    "Repeats",
    "Rounds",
    "batch_means",
    "box_plot",
    "burn_in_errors",
    "cumulative",
    "disagreement",
    "exact_burn_in_errors",
    "exact_coverage",
    "law",
    "median_estimate",
    "normal_band_exit",
    "rank_counts",
    "repeated_means",
    "thinned_mean",
    "to_precision",
    "two_state_chain",
    "variance_inflation",
]
