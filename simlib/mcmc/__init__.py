"""Markov chain Monte Carlo for a density known up to a constant. Every sampler returns a `Chain`.

A sampler takes the logarithm of the density, as a function of a point: an array with one entry for each coordinate.
A `Target` or a frozen SciPy distribution serves as the density too, and a `Target` as the gradient.
"""

from simlib.mcmc.adaptive import adaptive_metropolis
from simlib.mcmc.chain import Chain, DivergenceError, as_table, as_variables
from simlib.mcmc.efficiency import Efficiency, mala_efficiency, random_walk_efficiency
from simlib.mcmc.hamiltonian import hmc
from simlib.mcmc.hastings import independence, metropolis_hastings
from simlib.mcmc.independence_exact import IndependenceTheory, independence_theory
from simlib.mcmc.langevin import mala, unadjusted_langevin
from simlib.mcmc.langevin_exact import LangevinLimit, langevin_limit
from simlib.mcmc.metropolis import random_walk
from simlib.mcmc.no_u_turn import nuts
from simlib.mcmc.normal_posterior import NormalPosterior
from simlib.mcmc.racing import SAMPLERS, Entry, race
from simlib.mcmc.tempering import parallel_tempering, round_trips

__all__ = [
    "SAMPLERS",
    "Chain",
    "DivergenceError",
    "Efficiency",
    "Entry",
    "IndependenceTheory",
    "LangevinLimit",
    "NormalPosterior",
    "adaptive_metropolis",
    "as_table",
    "as_variables",
    "hmc",
    "independence",
    "independence_theory",
    "langevin_limit",
    "mala",
    "mala_efficiency",
    "metropolis_hastings",
    "nuts",
    "parallel_tempering",
    "race",
    "random_walk",
    "random_walk_efficiency",
    "round_trips",
    "unadjusted_langevin",
]
