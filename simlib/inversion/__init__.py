"""The inversion method, X = F⁻¹(U): in closed form, by search, by root-finding, on a grid and from a transform."""

from simlib.inversion.approximate import Roots, find_roots, odeh_evans
from simlib.inversion.continuous import Inverted, cauchy, draw, exponential, laplace, pareto, triangular, weibull
from simlib.inversion.discrete import geometric, poisson, table
from simlib.inversion.gridded import GridSample, characteristic, fourier_density, grid, grid_points

__all__ = [
    "GridSample",
    "Inverted",
    "Roots",
    "cauchy",
    "characteristic",
    "draw",
    "exponential",
    "find_roots",
    "fourier_density",
    "geometric",
    "grid",
    "grid_points",
    "laplace",
    "odeh_evans",
    "pareto",
    "poisson",
    "table",
    "triangular",
    "weibull",
]
