"""Whether the prior and the model of a conjugate run suit its data."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtr

from pages.shared.priors import prior_findings
from simlib import bayes
from simulario import Finding, Plain, warning


class Run(NamedTuple):
    y: np.ndarray
    trials: np.ndarray
    updating: bayes.Updating
    theta: np.ndarray
    predicted: np.ndarray


def dispersion(run: Run, model: str, known_sd: float) -> tuple[float, float]:
    """The data's variance as a multiple of what the model allows, and the χ² probability of a smaller one."""
    y, m = run.y[run.trials > 0], run.trials[run.trials > 0]
    if y.size < 5 or model == "normal-precision" or (model == "beta-binomial" and m.max() == 1):
        return 1.0, 0.5
    rate = y.sum() / m.sum()
    variance = {"beta-binomial": m * rate * (1 - rate), "gamma-poisson": rate}.get(model, known_sd**2)
    chi2 = float(np.sum((y - m * rate) ** 2 / variance))
    return chi2 / (y.size - 1), float(chdtr(y.size - 1, chi2))


def _apart(law: Any, other: Any) -> bool:
    (low, high), (other_low, other_high) = law.ppf([0.005, 0.995]), other.ppf([0.005, 0.995])
    return bool(low > other_high or high < other_low)


def about_prior(run: Run, model: str, prior_form: str, share: float, data_name: str) -> list[Finding]:
    prior, likelihood, posterior = run.updating.prior, run.updating.likelihood, run.updating.posterior
    if not likelihood or not run.trials.any():
        return []
    weaker = {"shapes": (0.1, 0.1)} if prior_form == "shapes" else {"prior_size": 0.1}
    if _apart(prior, likelihood):
        conflict = warning("conflict", prior=float(prior.mean()), data=float(likelihood.median()), share=share)
        return [conflict.advising(share, **weaker)]
    if data_name == "simulated":
        return []
    if model == "normal-precision":  # the mode of a gamma likelihood
        alone = likelihood.mean() - likelihood.var() / likelihood.mean()
    else:
        alone = run.y.sum() / run.trials.sum()
    return prior_findings(Plain("θ"), float(posterior.mean()), alone, float(posterior.std()), data_name, **weaker)
