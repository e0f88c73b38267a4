"""Rejection sampling: fixed envelopes, squeezes, adaptive hulls and the ratio of uniforms.

A density is given by its logarithm, up to a constant: any function of x, a `simlib.Target` or a frozen SciPy law.
A proposal is a `simlib.Distribution` or a frozen SciPy law.
"""

from simlib.rejection.adaptation import Adapted, adaptive
from simlib.rejection.envelopes import best_proposal, bound, clipped_law, partial_bound, tune
from simlib.rejection.hulls import Hull
from simlib.rejection.landscape import Bound
from simlib.rejection.poisson import atkinson, atkinson_constants
from simlib.rejection.proposals import (
    Proposal,
    cauchy,
    erlang,
    exponential,
    from_target,
    gamma,
    laplace,
    normal,
    student,
    uniform,
)
from simlib.rejection.ratio import Polygons, Rectangle, polygons, ratio_in_polygons, ratio_of_uniforms, rectangle
from simlib.rejection.samplers import accept_reject, from_prior, squeezed
from simlib.rejection.tries import Sample

__all__ = [
    "Adapted",
    "Bound",
    "Hull",
    "Polygons",
    "Proposal",
    "Rectangle",
    "Sample",
    "accept_reject",
    "adaptive",
    "atkinson",
    "atkinson_constants",
    "best_proposal",
    "bound",
    "cauchy",
    "clipped_law",
    "erlang",
    "exponential",
    "from_prior",
    "from_target",
    "gamma",
    "laplace",
    "normal",
    "partial_bound",
    "polygons",
    "ratio_in_polygons",
    "ratio_of_uniforms",
    "rectangle",
    "squeezed",
    "student",
    "tune",
    "uniform",
]
