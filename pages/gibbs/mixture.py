"""Normal mixtures by latent labels: a false mode, label switching and empty components."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from pages.gibbs._mixture_charts import mixture_figure, mixture_scene
from pages.shared.chains import chain_finding, chain_params, chain_table, first_kept, kept_draws, mixing
from simlib import Estimate, diagnostics, gibbs
from simlib.mcmc import Chain
from simlib.progress import watched
from simulario import Choice, Figure, Finding, Integer, Lab, Number, Scenario, remark, warning
from simulario.scene import Scene


def observations(size: int, weight: float, separation: float) -> np.ndarray:
    """From weight·N(0, 1) + (1 − weight)·N(separation, 1); the same whatever the seed."""
    return np.random.default_rng(0).standard_normal(size) + separation * (np.arange(size) >= weight * size)


@lru_cache(maxsize=8)
def exact_posterior(size: int, weight: float, separation: float) -> gibbs.TwoMeansPosterior:
    return gibbs.two_means_posterior(observations(size, weight, separation), weight=weight)


def simulate(
    rng: np.random.Generator,
    model: str,
    components: int,
    separation: float,
    starts: str,
    weight: float,
    size: int,
    n: int,
    chains: int,
) -> list[Chain]:
    x, k, run = observations(size, weight, separation), 2 if model == "two-means" else components, []
    for i in watched(range(chains)):
        means = np.quantile(x, (np.arange(k) + rng.uniform(0.1, 0.9, k)) / k)
        means[[0, -1]] += -1, 1
        if starts == "swapped" or (starts == "both" and i % 2):
            means = means[::-1]
        if model == "two-means":
            run.append(gibbs.two_means(x, means, n, weight=weight, rng=rng))
        else:
            prior = gibbs.MixturePrior(mean=x.mean())
            run.append(gibbs.mixture(x, [means, np.ones(k), np.full(k, 1 / k)], n, prior=prior, rng=rng))
    return run


def measure(
    run: list[Chain], model: str, separation: float, weight: float, size: int, burn_in: int, thin: int
) -> dict[str, Estimate]:
    kept = kept_draws(run, burn_in, thin)
    counts = np.array([chain.steps["counts"][first_kept(run, burn_in) :] for chain in run])
    empty = {"empty": diagnostics.mean_estimate((counts == 0).any(axis=2) * 1.0)}
    if model == "two-means":
        exact = exact_posterior(size, weight, separation).mean
        return (
            {f"mean_{j + 1}": diagnostics.mean_estimate(kept[:, :, j], exact[j]) for j in (0, 1)} | mixing(kept) | empty
        )

    k = counts.shape[2]
    order = kept[:, :, :k].argsort(axis=2)
    ordered = np.take_along_axis(kept.reshape(*kept.shape[:2], 3, k), order[:, :, None], axis=3)
    sorted_results = {
        f"ordered_{name}_{j + 1}": diagnostics.mean_estimate(ordered[:, :, row, j])
        for row, name in enumerate(("mean", "variance", "weight"))
        for j in range(k)
    }
    switches = Estimate(int(np.diff(order, axis=1).any(axis=2).sum()))
    headlines = {"ordered_mean_1": sorted_results["ordered_mean_1"], "switches": switches, **mixing(ordered[:, :, 0])}
    return headlines | {"rhat_unordered": mixing(kept[:, :, :k])["rhat"]} | sorted_results | empty


def verdict(
    run: list[Chain],
    results: dict[str, Estimate],
    model: str,
    separation: float,
    weight: float,
    size: int,
    burn_in: int,
) -> list[Finding]:
    finding, empty = chain_finding(results, run, burn_in), results["empty"].estimate
    if model == "two-means":
        exact = exact_posterior(size, weight, separation)
        below, masses = exact.grid[:, None] < exact.grid, np.exp(exact.log_mass)
        for chain in run:
            side = chain.draws[len(chain.draws) // 2 :, 0] < chain.draws[len(chain.draws) // 2 :, 1]
            if np.all(side == side[0]) and (mass := float(masses[below == side[0]].sum())) < 0.9:
                return [warning("false_mode", mass=mass) if mass < 0.05 else warning("one_of_two", mass=mass)]
    if model == "full" and results["switches"].estimate and empty < 0.05:
        return [finding, warning("switching", count=results["switches"].estimate)]
    if empty > 0.001:
        return [finding, warning("empty", share=empty)]
    if model == "full" and results["rhat_unordered"].estimate > 1.1:
        return [finding, remark("relabelled", rhat=results["rhat_unordered"].estimate)]
    return [finding]


def figure(
    run: list[Chain], model: str, separation: float, weight: float, size: int, burn_in: int, thin: int, bins: int
) -> Figure:
    exact = exact_posterior(size, weight, separation) if model == "two-means" else None
    return mixture_figure(run, observations(size, weight, separation), weight, exact, burn_in, thin, bins)


def scene(run: list[Chain], model: str, separation: float, weight: float, size: int) -> Scene:
    exact = exact_posterior(size, weight, separation) if model == "two-means" else None
    return mixture_scene(run[0], observations(size, weight, separation), weight, exact)


def code(model: str) -> list[Callable[..., Any]]:
    return [gibbs.two_means if model == "two-means" else gibbs.mixture]


LAB = Lab(
    params={
        "model": Choice("two-means", ("two-means", "full")),
        "components": Integer(2, 2, 5, when={"model": "full"}),
        "separation": Number(3.0, 0, 6, step=0.1),
        "starts": Choice("ordered", ("ordered", "swapped", "both")),
        "weight": Number(0.7, 0.05, 0.95, step=0.05, more=True),
        "size": Integer(200, 10, 400, step=10, more=True),
        **chain_params(n=1000, most=5000),
    },
    simulate=simulate,
    measure=measure,
    verdict=verdict,
    figure=figure,
    scene=scene,
    draws=chain_table,
    code=code,
    scenarios={
        "false-mode": Scenario({"starts": "swapped"}, expect="false_mode", fails=True),
        "all-unknown": Scenario({"model": "full", "separation": 4.5, "starts": "both"}, expect="relabelled"),
        "switching": Scenario({"model": "full", "separation": 1.5, "size": 60}, expect="switching", fails=True),
        "too-many": Scenario({"model": "full", "components": 5, "size": 100}, expect="empty", fails=True),
    },
    questions={
        "equal-weights": Scenario({"weight": 0.5}, expect="one_of_two", fails=True),
        "both-starts": Scenario({"starts": "both"}, expect="false_mode", fails=True),
    },
)
