"""Markov chain Monte Carlo for a density known up to a constant. Every sampler returns a `Chain`.

A sampler takes the logarithm of the density, as a function of a point: an array with one entry for each coordinate.
"""

from simlib.mcmc.chain import Chain
from simlib.mcmc.metropolis import random_walk

__all__ = ["Chain", "random_walk"]
