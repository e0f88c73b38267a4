"""Stochastic optimisation: random search, swarms, annealing, perturbed descent and stochastic gradients.

An objective takes one argument per coordinate, `h(x, y)`, or one point, as SciPy's do, and is minimised. Every method
makes `runs` independent runs at once, as arrays, and returns a `Search`: an optimiser is judged by its success rate,
never by one run.
"""

from simlib.optimisation.annealing import anneal, boltzmann_search, cooling
from simlib.optimisation.descent import descend
from simlib.optimisation.least_squares import LeastSquares, robbins_monro, stochastic_gradient
from simlib.optimisation.objectives import NAMES, Objective, named
from simlib.optimisation.population import random_search, swarm
from simlib.optimisation.search import Search

__all__ = [
    "NAMES",
    "LeastSquares",
    "Objective",
    "Search",
    "anneal",
    "boltzmann_search",
    "cooling",
    "descend",
    "named",
    "random_search",
    "robbins_monro",
    "stochastic_gradient",
    "swarm",
]
