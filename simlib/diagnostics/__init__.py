"""Have the chains converged, and how much are their draws worth?

Draws are shaped (chain, draw); a plain series is one chain. What is undefined, as for a constant chain, is nan.
A `Chain`, a list of them, or draws shaped (chain, draw, variable) give a value for each variable.
R-hat and the effective sample sizes are those of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021).
"""

from simlib.diagnostics.convergence import Summary, arrival, ess_bulk, ess_mean, ess_tail, mcse_mean, rhat, summary
from simlib.diagnostics.correlation import acf, pacf
from simlib.diagnostics.estimates import mean_estimate, running_mean, variance_estimate
from simlib.diagnostics.fit import Fit, fit_test
from simlib.diagnostics.ranking import rank_normalise, ranks

__all__ = [
    "Fit",
    "Summary",
    "acf",
    "arrival",
    "ess_bulk",
    "ess_mean",
    "ess_tail",
    "fit_test",
    "mcse_mean",
    "mean_estimate",
    "pacf",
    "rank_normalise",
    "ranks",
    "rhat",
    "running_mean",
    "summary",
    "variance_estimate",
]
