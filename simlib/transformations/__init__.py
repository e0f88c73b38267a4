"""New random variables from old ones: Box-Muller, classical recipes, vectors, copulas, mixtures and compound laws."""

from simlib.transformations.compound import Compound, beta_binomial, gamma_poisson, student_t
from simlib.transformations.copulas import Coupled, copula
from simlib.transformations.mixtures import Mixed, laplace, mixture, normal_mixture, smoothed_bootstrap
from simlib.transformations.recipes import (
    Recipe,
    Sifted,
    beta_cheng,
    beta_johnk,
    discrete_uniform,
    exponential,
    gamma,
    skew_normal,
    uniform,
)
from simlib.transformations.vectors import Elliptical, Polar, Projected, box_muller, covariance_root, elliptical, sphere

__all__ = [
    "Compound",
    "Coupled",
    "Elliptical",
    "Mixed",
    "Polar",
    "Projected",
    "Recipe",
    "Sifted",
    "beta_binomial",
    "beta_cheng",
    "beta_johnk",
    "box_muller",
    "copula",
    "covariance_root",
    "discrete_uniform",
    "elliptical",
    "exponential",
    "gamma",
    "gamma_poisson",
    "laplace",
    "mixture",
    "normal_mixture",
    "skew_normal",
    "smoothed_bootstrap",
    "sphere",
    "student_t",
    "uniform",
]
