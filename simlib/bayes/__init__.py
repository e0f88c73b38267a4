"""Bayesian inference: conjugate updating, credible regions, and two hierarchical models with their exact answers."""

from simlib.bayes.conjugate import Updating, beta_binomial, gamma_poisson, normal_mean, normal_precision
from simlib.bayes.effects import EffectsPosterior, EffectsPrior, Groups, random_effects, random_effects_posterior
from simlib.bayes.proportions import rat_tumours
from simlib.bayes.proportions_exact import TumoursPosterior, rat_tumours_posterior
from simlib.bayes.regions import BetaMixture, Region, binomial_coverage, equal_tailed, highest_density

__all__ = [
    "BetaMixture",
    "EffectsPosterior",
    "EffectsPrior",
    "Groups",
    "Region",
    "TumoursPosterior",
    "Updating",
    "beta_binomial",
    "binomial_coverage",
    "equal_tailed",
    "gamma_poisson",
    "highest_density",
    "normal_mean",
    "normal_precision",
    "random_effects",
    "random_effects_posterior",
    "rat_tumours",
    "rat_tumours_posterior",
]
