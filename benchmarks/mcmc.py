"""The samplers beside plain R loops, R's mcmc::metrop and emcee; the diagnostics beside ArviZ."""

import math
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.timing import cpu_seconds, r_seconds, report
from simlib import Target, diagnostics, mcmc

R_LOOPS = Path(__file__).with_suffix(".R").read_text(encoding="utf-8")
TWO_HILLS = "exp(-(x^2*y^2 + x^2 + y^2 - 8x - 8y)/2)"
START = [1.0, 1.0]


def samplers(target: Target, rng: np.random.Generator) -> dict[str, tuple[Callable[[int], object], str, int]]:
    """For each sampler: a run of n draws, the same run in R, and the n that is timed."""
    f, grad = target.log_density, target.gradient
    hastings = partial(
        mcmc.metropolis_hastings,
        lambda x: 2 * math.log(x) - x,
        1.0,
        propose=lambda x, rng: x * math.exp(rng.standard_normal()),
        log_q=lambda y, x: -(math.log(y / x) ** 2) / 2 - math.log(y),
        rng=rng,
    )
    independence = partial(
        mcmc.independence,
        f,
        START,
        draw=lambda n, rng: rng.normal(2, 2, (n, 2)),
        log_g=lambda y: -((y - 2) ** 2).sum(axis=1) / 8,
        rng=rng,
    )
    mala = partial(mcmc.mala, f, grad, START, h=0.2, rng=rng)
    return {
        "random walk": (partial(mcmc.random_walk, f, START, scale=2.0, rng=rng), "random_walk(x, n, 2)", 100_000),
        "Metropolis-Hastings": (hastings, "hastings(1, n)", 40_000),
        "independence": (independence, "independence(x, n)", 40_000),
        "adaptive": (partial(mcmc.adaptive_metropolis, f, START, rng=rng), "adaptive(x, n)", 15_000),
        "ULA": (partial(mcmc.unadjusted_langevin, grad, START, h=0.02, rng=rng), "ula(x, n, 0.02)", 50_000),
        "MALA": (mala, "mala(x, n, 0.2)", 25_000),
        "MALTA": (partial(mala, truncate=3.0), "mala(x, n, 0.2, 3)", 25_000),
        "HMC": (partial(mcmc.hmc, f, grad, START, epsilon=0.15, leaps=10, rng=rng), "hmc(x, n, 0.15, 10)", 10_000),
        "NUTS": (partial(mcmc.nuts, f, grad, START, epsilon=0.15, rng=rng), "nuts(x, n, 0.15)", 2_000),
    }


def against_r(target: Target, rng: np.random.Generator) -> None:
    for name, (run, in_r, n) in samplers(target, rng).items():
        ours, theirs = cpu_seconds(partial(run, n), 3), r_seconds(f"{R_LOOPS}\nx <- c(1, 1); n <- {n}", in_r)
        report(f"{name}: draws a second, over a plain R loop's", theirs / ours, at_least=3 if "walk" in name else 1)
        if name in ("random walk", "adaptive"):
            growth = cpu_seconds(partial(run, 5 * n), 1) / (5 * ours)
            report(f"{name}: time a draw in a run five times as long", growth, at_most=1.3)


def against_packages(target: Target, rng: np.random.Generator) -> None:
    import emcee

    walk, n = partial(mcmc.random_walk, target.log_density, START, scale=2.0, rng=rng), 100_000
    ours = cpu_seconds(partial(walk, n)) / n
    metrop = r_seconds(R_LOOPS, f"mcmc::metrop(log_f, c(1, 1), {n}, scale = 2)") / n
    report("random walk: draws a second, over R's mcmc::metrop", metrop / ours, at_least=1)

    def with_emcee() -> None:
        sampler = emcee.EnsembleSampler(4, 2, target.log_density, moves=emcee.moves.GaussianMove(4.0))
        sampler.run_mcmc(rng.normal(1, 1, (4, 2)), 1000)

    theirs = cpu_seconds(with_emcee, 3) / 4000
    report("random walk: draws a second, over emcee's with the same move and 4 walkers", theirs / ours, at_least=20)
    tracemalloc.start()
    walk(1_000_000)
    report("random walk: MB at the peak of a million draws", tracemalloc.get_traced_memory()[1] / 1e6, at_most=300)
    tracemalloc.stop()


def against_arviz(target: Target, rng: np.random.Generator) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import arviz

    peers = {
        diagnostics.rhat: arviz.rhat,
        diagnostics.ess_bulk: partial(arviz.ess, method="bulk"),
        diagnostics.ess_tail: partial(arviz.ess, method="tail", prob=(0.05, 0.95)),
        diagnostics.mcse_mean: partial(arviz.mcse, method="mean"),
    }
    for n in (5_000, 100_000):
        x = np.array([mcmc.random_walk(target.log_density, START, n, scale=2.0, rng=rng).draws[:, 0] for _ in range(4)])
        for ours, theirs in peers.items():
            ratio = cpu_seconds(partial(theirs, x), 3) / cpu_seconds(partial(ours, x), 3)
            report(f"{ours.__name__} of 4 × {n:,} draws: speed over ArviZ's", ratio, at_least=1)


def main() -> None:
    target, rng = Target.from_text(TWO_HILLS), np.random.default_rng(1)
    against_r(target, rng)
    against_packages(target, rng)
    against_arviz(target, rng)


if __name__ == "__main__":
    main()
