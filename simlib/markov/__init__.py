"""Markov processes whose laws are known exactly: finite chains, walks, AR(1), Poisson arrivals and their queue."""

from simlib.markov.arrivals import Arrivals, poisson_process, thinned_process
from simlib.markov.finite import (
    Structure,
    average_error,
    flows,
    laws,
    reversed_chain,
    structure,
    total_variation,
    transition_matrix,
    walk,
)
from simlib.markov.metropolis import MetropolisMatrices, discrete_metropolis, metropolis_matrices
from simlib.markov.processes import autoregression, autoregression_moments, simple_walk, simple_walk_law
from simlib.markov.queueing import Queue, single_server

__all__ = [
    "Arrivals",
    "MetropolisMatrices",
    "Queue",
    "Structure",
    "autoregression",
    "autoregression_moments",
    "average_error",
    "discrete_metropolis",
    "flows",
    "laws",
    "metropolis_matrices",
    "poisson_process",
    "reversed_chain",
    "simple_walk",
    "simple_walk_law",
    "single_server",
    "structure",
    "thinned_process",
    "total_variation",
    "transition_matrix",
    "walk",
]
