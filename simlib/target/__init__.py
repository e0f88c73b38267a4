"""A density to sample from, which finds by itself where its mass lies and what its exact moments are."""

from simlib.callables import on_floats
from simlib.target.marginal import Marginal
from simlib.target.target import Target

__all__ = ["Marginal", "Target", "on_floats"]
