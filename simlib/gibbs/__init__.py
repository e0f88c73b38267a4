"""Gibbs samplers, which draw each unknown in turn from its law given all the others, and their exact answers."""

from simlib.gibbs.counts import CountsPosterior, herds, herds_posterior, pumps, pumps_posterior
from simlib.gibbs.exponential import AutoExponential, auto_exponential
from simlib.gibbs.kinetics import KineticsPrior, Patients, log_concentration, pharmacokinetics, simulate_patients
from simlib.gibbs.mixtures import MixturePrior, TwoMeansPosterior, mixture, two_means, two_means_posterior
from simlib.gibbs.normal import NormalPosterior, NormalPrior, bivariate_normal, normal_model, normal_posterior
from simlib.gibbs.slices import slice_sampler
from simlib.gibbs.sweeps import joint_from_conditionals, staircase, step_log_ratios, sweep_log_ratios

__all__ = [
    "AutoExponential",
    "CountsPosterior",
    "KineticsPrior",
    "MixturePrior",
    "NormalPosterior",
    "NormalPrior",
    "Patients",
    "TwoMeansPosterior",
    "auto_exponential",
    "bivariate_normal",
    "herds",
    "herds_posterior",
    "joint_from_conditionals",
    "log_concentration",
    "mixture",
    "normal_model",
    "normal_posterior",
    "pharmacokinetics",
    "pumps",
    "pumps_posterior",
    "simulate_patients",
    "slice_sampler",
    "staircase",
    "step_log_ratios",
    "sweep_log_ratios",
    "two_means",
    "two_means_posterior",
]
