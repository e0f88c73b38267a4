"""What every Markov chain lab does with its chains: burn-in and thinning, the numbers, the verdict and the export."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from simlib import Estimate, SimulationError, Target, diagnostics
from simlib.diagnostics.convergence import rhat_and_ess
from simlib.mcmc import Chain
from simulario import Finding, Integer, Param, passed, remark, warning
from simulario.runs.verdicts import farthest
from simulario.text.translation import ResultName

MOST_RHAT = 1.01
HOPELESS_RHAT = 1.1  # past this, even the ESS means nothing
LEAST_ESS_PER_CHAIN = 100
_FEWEST_KEPT = 8


def chain_params(n: int, chains: int = 4, *, most: int = 200_000, n_under_more: bool = False) -> dict[str, Param]:
    """Limit `n × chains` too, with a Budget."""
    return {
        "n": Integer(n, 100, most, log=True, more=n_under_more),
        "chains": Integer(chains, 1, 8, more=True),
        "burn_in": Integer(10, 0, 90, more=True),
        "thin": Integer(1, 1, 100, log=True, more=True),
        "bins": Integer(40, 10, 120, step=5, more=True),
    }


def first_kept(run: Sequence[Chain], burn_in: int) -> int:
    """The index of the first draw after a burn-in of `burn_in` per cent."""
    return len(run[0].draws) * burn_in // 100


def kept_draws(run: Sequence[Chain], burn_in: int, thin: int) -> np.ndarray:
    """The draws after burn-in and thinning, shaped (chain, draw, coordinate)."""
    kept = np.array([chain.draws[first_kept(run, burn_in) :: thin] for chain in run])
    if kept.shape[1] < _FEWEST_KEPT:
        raise SimulationError("too_few_kept", "Only {kept} draws a chain are kept.", kept=kept.shape[1])
    return kept


def acceptance(run: Sequence[Chain], burn_in: int, exact: float = math.nan) -> Estimate:
    accepted = np.array([chain.accepted[first_kept(run, burn_in) :] for chain in run], dtype=float)
    return diagnostics.mean_estimate(accepted, exact)


def mixing(kept: np.ndarray) -> dict[str, Estimate]:
    """The least bulk ESS and the largest R-hat among the coordinates. Chains that never move have no ESS."""
    rhats, sizes = np.array([rhat_and_ess(kept[:, :, i]) for i in range(kept.shape[2])]).T
    frozen = (kept[:, -1] == kept[:, 0]).all() and (kept == kept[:, :1]).all()
    return {"ess": Estimate(math.nan if frozen else float(sizes.min().round())), "rhat": Estimate(float(rhats.max()))}


def without_error(result: Estimate) -> Estimate:
    return Estimate(result.estimate, exact=result.exact)


def any_frozen(x: np.ndarray) -> bool:
    """Whether one of the chains, shaped (chain, draw), never moves."""
    return bool((x == x[:, :1]).all(axis=1).any())


def moments(kept: np.ndarray, f: Target) -> dict[str, Estimate]:
    """Each coordinate's mean and variance. No error is claimed on an infinite moment, or if a chain never moves."""
    results = {}
    for i, name in enumerate(f.names):
        x = np.ascontiguousarray(kept[:, :, i])
        mean, variance = diagnostics.mean_estimate(x, f.mean[i]), diagnostics.variance_estimate(x, f.variance[i])
        for label, result, order in ((f"mean_{name}", mean, 2), (f"variance_{name}", variance, 4)):
            trusted = f.has_moment(order, i) and not any_frozen(x)
            results[label] = result if trusted else without_error(result)
    return results


def chain_results(kept: np.ndarray, f: Target, accepted: Estimate) -> dict[str, Estimate]:
    """The first mean, acceptance, ESS and R-hat, which are the headlines, and then the other moments."""
    first, *others = moments(kept, f).items()
    return dict([first, ("acceptance", accepted), *mixing(kept).items(), *others])


def _moments_differ(kept: np.ndarray, settled: np.ndarray) -> bool:
    mean = diagnostics.mean_estimate(settled, exact=kept.mean())
    variance = diagnostics.variance_estimate(settled, exact=kept.var())
    return mean.errors_off > 1 or variance.errors_off > 1


def start_findings(x: np.ndarray, burn_in: int) -> list[Finding]:
    """A warning if the way in from a far start was kept, and shifts a mean or a variance by more than its error.

    `x` has every draw, shaped (chain, draw, coordinate). R-hat and ESS work on ranks, so a few wild draws pass them.
    """
    n = x.shape[1]
    first = n * burn_in // 100
    arrival = int(np.max(diagnostics.arrival(x)))
    if arrival <= first:
        return []
    if not any(_moments_differ(x[:, first:, [i]], x[:, arrival:, [i]]) for i in range(x.shape[2])):
        return []
    finding = warning("start_kept", arrival=arrival, dropped=first)
    return [finding.advising(arrival - first, burn_in=max(math.ceil(200 * arrival / n), 10))]


def chain_finding(results: Mapping[str, Estimate], run: Sequence[Chain], burn_in: int, name: str = "") -> Finding:
    """Whether the chains can be trusted: by their start, `rhat`, `ess`, and the results that have exact values.

    `name` is the estimate that the lab is about, if that isn't the first.
    """
    rhat, ess = results["rhat"].estimate, results["ess"].estimate
    if not math.isfinite(rhat) or math.isnan(ess):
        return warning("stuck")
    draws = np.array([chain.draws for chain in run])
    start = start_findings(draws, burn_in)
    # A chain that wanders slowly also looks as if it had just arrived. Then its second half fails too.
    if start and (rhat <= MOST_RHAT or mixing(draws[:, draws.shape[1] // 2 :])["rhat"].estimate <= MOST_RHAT):
        return start[0]
    chains = len(run)
    least = LEAST_ESS_PER_CHAIN * chains
    if rhat > MOST_RHAT:
        return warning("high_rhat" if chains > 1 else "high_rhat_alone", rhat=rhat, chains=chains)
    if ess < least:
        return warning("low_ess", ess=round(ess), least=least)
    if math.isnan(results[name or next(iter(results))].std_error):
        return warning("no_error_bar")
    if far := farthest(results):
        return warning("passes_but_wrong", name=ResultName(far), errors=results[far].errors_off)
    if rhat <= MOST_RHAT and ess >= least:
        return passed("mixed", rhat=rhat, ess=round(ess))
    return remark("inconclusive")


def needs_more_draws(finding: Finding) -> bool:
    return finding.code in ("high_rhat", "high_rhat_alone", "low_ess")


def run_longer(finding: Finding, results: Mapping[str, Estimate], n: int) -> Finding:
    """Adds the advice to run longer, if the finding is one that more draws mend."""
    if not needs_more_draws(finding):
        return finding
    ess = results["ess"].estimate
    times = min(max(2000 / ess, 3), 20)
    return finding.advising(results["rhat"].estimate if "rhat" in finding.values else -ess, n=times * n)


def bias_of(result: Estimate, truth: float) -> Estimate:
    """How far a result lies from the target's value, with the bias that it tends to where that is known."""
    if not math.isfinite(truth):
        return Estimate(math.nan)
    return Estimate(result.estimate - float(truth), result.std_error, result.exact - float(truth))


def projected(chain: Chain, axes: list[int]) -> Chain:
    """The chain seen in some of its coordinates, which is all that a lab in many dimensions keeps."""
    steps = {name: values[:, axes] if values.ndim == 2 else values for name, values in chain.steps.items()}
    return Chain(chain.draws[:, axes], chain.start[axes], chain.accepted, chain.evaluations, steps)


def chain_table(run: Sequence[Chain], burn_in: int, thin: int) -> dict[str, np.ndarray]:
    """The kept draws as a long table, which `diagnostics/your-chains` reads."""
    kept = kept_draws(run, burn_in, thin)
    chains, count, _ = kept.shape
    return {
        "chain": np.repeat(np.arange(1, chains + 1), count),
        "draw": np.tile(first_kept(run, burn_in) + 1 + thin * np.arange(count), chains),
        **{name: kept[:, :, i].ravel() for i, name in enumerate(run[0].variables)},
    }
