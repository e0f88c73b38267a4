"""Markov chains whose laws are known exactly: finite chains, the random walk, AR(1), and Metropolis on a finite set."""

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

__all__ = [
    "MetropolisMatrices",
    "Structure",
    "autoregression",
    "autoregression_moments",
    "average_error",
    "discrete_metropolis",
    "flows",
    "laws",
    "metropolis_matrices",
    "reversed_chain",
    "simple_walk",
    "simple_walk_law",
    "structure",
    "total_variation",
    "transition_matrix",
    "walk",
]
