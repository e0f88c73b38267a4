"""The EM algorithm: one loop, `iterate`, and the models and Monte Carlo variants that run on it."""

from simlib.em.censored import Censored, CensoredFit, censored_em, censored_mcem, censored_mhrm, censored_saem
from simlib.em.elliptical import Elliptical
from simlib.em.grouped import Grouped
from simlib.em.loop import Fit, iterate
from simlib.em.missing import Incomplete, missing_normal
from simlib.em.mixed import MixedFit, mixed_logistic, random_effects
from simlib.em.mixture import Mixture, mixture_maximum, normal_mixture, responsibilities
from simlib.em.search import MixtureSearch, mixture_search
from simlib.em.student import student_t, student_t_maximum

__all__ = [
    "Censored",
    "CensoredFit",
    "Elliptical",
    "Fit",
    "Grouped",
    "Incomplete",
    "MixedFit",
    "Mixture",
    "MixtureSearch",
    "censored_em",
    "censored_mcem",
    "censored_mhrm",
    "censored_saem",
    "iterate",
    "missing_normal",
    "mixed_logistic",
    "mixture_maximum",
    "mixture_search",
    "normal_mixture",
    "random_effects",
    "responsibilities",
    "student_t",
    "student_t_maximum",
]
