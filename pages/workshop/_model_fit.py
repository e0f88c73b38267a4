"""A typed model, sampled: its run, and the numbers that come of it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pages.shared.chains import HOPELESS_RHAT
from pages.workshop._experiments import Known
from pages.workshop._model_theory import known_posterior
from pages.workshop._study import SUMMARIES, with_exact
from simlib import Estimate, Model, SimulationError, diagnostics
from simlib.convergence.summaries import Summary, summarise
from simlib.language import Posterior


@dataclass(frozen=True)
class Fit:
    """`mixing` has every quantity's diagnostics. `seed` is for the prior and predictive draws, made when shown."""

    model: Model
    posterior: Posterior
    mixing: dict[str, diagnostics.Summary]
    theory: Known
    seed: int

    @property
    def is_improper(self) -> bool:
        return any(problem.kind == "improper" for problem in self.posterior.problems)


def simulate(
    rng: np.random.Generator,
    model: str,
    data: dict[str, np.ndarray],
    data_name: str,
    sampler: str,
    target_ess: int,
    n: int,
    step: float,
) -> Fit:
    understood = Model(model, data)
    posterior = understood.sample(sampler, ess=target_ess, draws=n, step=step or None, rng=rng)
    if not posterior.draws:
        raise SimulationError("chains_overflowed", "The chains ran off to infinity.")
    mixing = {name: posterior.summaries.get(name) or diagnostics.summary(x) for name, x in posterior.draws.items()}
    theory = known_posterior(understood, data_name)
    return Fit(understood, posterior, mixing, theory, int(rng.integers(2**32)))


def _quantile_of_chains(x: np.ndarray, ordered: np.ndarray, share: float) -> Estimate:
    """The error of the share of draws below the quantile, carried over to x (Vehtari and others 2021, §4.4)."""
    value = float(np.quantile(ordered, share, method="inverted_cdf"))
    half = 1.96 * diagnostics.mcse_mean((x <= value).astype(float))
    if math.isnan(half):
        return Estimate(value)
    low, high = np.quantile(ordered, np.clip([share - half, share + half], 0, 1))
    return Estimate(value, float(high - low) / (2 * 1.96) or math.nan)


def summary_of_chains(x: np.ndarray, level: float) -> Summary:
    """What `summarise` says of draws shaped (chain, draw), with errors that allow for their autocorrelation."""
    found = summarise(x, level=level)
    if found.mean.std_error > 0:
        found = replace(found, mean=diagnostics.mean_estimate(x))
    if found.sd.std_error > 0:
        sd = found.sd.estimate
        found = replace(found, sd=Estimate(sd, diagnostics.variance_estimate(x).std_error / (2 * sd)))
    ordered = np.sort(x, axis=None)
    median, low, high = (_quantile_of_chains(x, ordered, p) for p in (0.5, (1 - level) / 2, (1 + level) / 2))
    return replace(found, median=median, low=low, high=high)


def _without_error(run: Fit, name: str, exact: dict[str, float]) -> tuple[str, ...]:
    """The summaries whose errors would claim too much."""
    if run.is_improper:
        return SUMMARIES
    if any(problem.kind == "long_tails" and name in problem.details["unknowns"] for problem in run.posterior.problems):
        return ("mean", "sd", "low", "high")
    if exact.get("sd") == math.inf:
        return ("mean", "sd")
    return ("low", "high") if run.mixing[name].rhat > HOPELESS_RHAT else ()


def _results_of(run: Fit, name: str, level: float) -> dict[str, Estimate]:
    exact = run.theory.exact(name, level)
    summary = summary_of_chains(run.posterior[name], level)
    found = {part: with_exact(summary, part, exact) for part in SUMMARIES}
    found |= {part: replace(found[part], std_error=math.nan) for part in _without_error(run, name, exact)}
    found["ess"] = Estimate(float(np.round(run.mixing[name].ess_bulk)))
    found["rhat"] = Estimate(run.mixing[name].rhat)
    return {f"{part}_{name}": result for part, result in found.items()}


def _of_the_run(posterior: Posterior) -> dict[str, Estimate]:
    """The worst diagnostics among the unknowns that vary, and the count of divergences."""
    summaries = posterior.summaries.values()
    return {
        "ess": Estimate(float(np.fmin.reduce([summary.ess_bulk for summary in summaries]).round())),
        "rhat": Estimate(float(np.fmax.reduce([summary.rhat for summary in summaries]))),
        "draws": Estimate(posterior.divergent.size),
        "divergences": Estimate(int(posterior.divergent.sum())),
    }


def measure(run: Fit, quantity: str, level: float) -> dict[str, Estimate]:
    every = _of_the_run(run.posterior)
    for name in run.posterior.draws:
        every |= _results_of(run, name, level)
    if quantity in run.model.logical:
        parts = ["mean"]
    elif math.isnan(every[f"mean_{quantity}"].std_error):
        parts = ["median", "low", "high"]
    else:
        parts = ["mean", "sd", "low", "high"]
    return {f"{part}_{quantity}": every[f"{part}_{quantity}"] for part in parts} | every
