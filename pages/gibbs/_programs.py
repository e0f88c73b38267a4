"""The recipes of this chapter's Code views. In each, `skip` is the number of sweeps of burn-in."""

import math
from collections.abc import Callable

import numpy as np

from simlib.gibbs.counts import herd_sweeps
from simlib.gibbs.exponential import exponential_sweeps
from simlib.gibbs.kinetics import kinetics_sweeps, least_squares, log_concentration
from simlib.gibbs.mixtures import mixture_sweeps, two_means_sweeps
from simlib.gibbs.normal import normal_sweeps
from simlib.gibbs.slices import slice_sweeps


def bivariate_recipe(
    rng: np.random.Generator, sampler: Callable, rho: float, starts: np.ndarray, n: int, skip: int, thin: int
) -> None:
    kept = []
    for x0, y0 in starts:  # a chain from each
        normals = rng.standard_normal((2, n)).T
        draws = list(sampler(rho, x0, y0, normals))
        kept += draws[skip::thin]  # without the burn-in

    x, y = np.array(kept).T
    print("correlation =", np.corrcoef(x, y)[0, 1])
    print("mean_x =", x.mean())
    print("variance_x =", x.var(ddof=1))


BIVARIATE_PLOT = """plt.plot(x, y, ".", alpha=0.1)
path = np.repeat(kept[:15], 2, axis=0)
plt.plot(path[1:, 0], path[:-1, 1], "k")  # the first draws, one coordinate at a time
plt.xlabel("x")
plt.ylabel("y")"""


def exponential_recipe(
    rng: np.random.Generator,
    theta: np.ndarray,
    support: str,
    cut: float,
    both_pieces: bool,
    chains: int,
    n: int,
    skip: int,
    thin: int,
) -> None:
    u = rng.random((chains, len(theta)))
    if support == "whole":
        starts = 0.5 + 2 * u
    else:
        starts = cut + 2 * u
    if both_pieces:
        starts[1::2] = cut * u[1::2]  # every other chain starts below the cut
    kept = []
    for start in starts:
        if support == "whole":
            draws = list(exponential_sweeps(theta, start, n, rng))
        else:
            # Given the others, a coordinate must stay on their side of the cut: no chain can change piece.
            low, high = (0, cut) if start[0] < cut else (cut, math.inf)
            draws = list(exponential_sweeps(theta, start, n, rng, low, high))
        kept += draws[skip::thin]  # without the burn-in

    y = np.array(kept)
    print("mean_y_1 =", y[:, 0].mean())
    print("mean_y_2 =", y[:, 1].mean())


EXPONENTIAL_PLOT = """plt.plot(y[:, 0], y[:, 1], ".", alpha=0.1)
plt.xlabel("y₁")
plt.ylabel("y₂")"""


def normal_recipe(
    rng: np.random.Generator,
    simulated: bool,
    size: int,
    observed: np.ndarray,
    m0: float,
    v0: float,
    a: float,
    b: float,
    variance_starts: np.ndarray,
    n: int,
    skip: int,
    thin: int,
) -> None:
    if simulated:
        y = np.random.default_rng(0).normal(5, 2, size)  # simulated data
    else:
        y = observed
    kept = []
    for start in variance_starts:  # μ is drawn first, so it needs no start
        draws = list(normal_sweeps(y, start, m0, v0, a, b, n, rng))
        kept += draws[skip::thin]  # without the burn-in

    mu, sigma2, *_ = np.array(kept).T
    print("mean_mu =", mu.mean())
    print("mean_variance =", sigma2.mean())


NORMAL_PLOT = """plt.plot(mu, sigma2, ".", alpha=0.1)
plt.xlabel("μ")
plt.ylabel("σ²")"""


def pumps_recipe(
    rng: np.random.Generator,
    sampler: Callable,
    y: np.ndarray,
    t: np.ndarray,
    alpha: float,
    gamma: float,
    c: float,
    beta_starts: np.ndarray,
    n: int,
    skip: int,
    thin: int,
) -> None:
    kept = []
    for start in beta_starts:  # the rates are drawn first, so they need no start
        draws = list(sampler(y, t, start, alpha, gamma, c, n, rng))
        kept += draws[skip::thin]  # without the burn-in

    rates = np.array([draw[0] for draw in kept])
    beta = np.array([draw[1] for draw in kept])
    print("mean_beta =", beta.mean())
    print("rate_1 =", rates[:, 0].mean())
    print(f"rate_{len(y)} =", rates[:, -1].mean())


PUMPS_PLOT = """plt.semilogx(t, y / t, "o", fillstyle="none", label="y / t")
plt.semilogx(t, rates.mean(axis=0), "o", label="E[λ | y]")
plt.xlabel("t")
plt.ylabel("λ")
plt.legend()"""


def herds_recipe(
    rng: np.random.Generator,
    x: np.ndarray,
    alpha: float,
    a: float,
    c: float,
    herd: int,
    start_factors: np.ndarray,
    n: int,
    skip: int,
    thin: int,
) -> None:
    kept = []
    for factor in start_factors:  # each chain starts as if the rates were about this multiple of the counts
        start = (alpha + a) / (factor * (x + 1) + c)
        draws = [rates for rates, betas in herd_sweeps(x, start, alpha, a, c, n, rng)]
        kept += draws[skip::thin]  # without the burn-in

    mean_rates = np.mean(kept, axis=0)
    print("rate =", mean_rates[herd - 1])
    print("average_rate =", mean_rates.mean())


HERDS_PLOT = """plt.plot(x, mean_rates, "o")
plt.axline((0, 0), slope=1, color="grey")  # where the rates would lie with no shrinkage
plt.xlabel("x")
plt.ylabel("E[λ | x]")"""


def mixture_recipe(
    rng: np.random.Generator,
    model: str,
    simulated: bool,
    size: int,
    weight: float,
    separation: float,
    observed: np.ndarray,
    b: float,
    starts: np.ndarray,
    start_variance: float,
    n: int,
    skip: int,
    thin: int,
) -> None:
    if simulated:
        x = np.random.default_rng(0).standard_normal(size)  # simulated data
        x[np.arange(size) >= weight * size] += separation
    else:
        x = observed
    if model == "full":
        prior = {"mean": x.mean(), "shape": 3, "rate": b, "concentration": 1}
    kept = []
    for start in starts:  # each chain's first means
        if model == "two-means":
            draws = [mu for mu, *_ in two_means_sweeps(x, start[0], start[1], weight, 1, n, rng)]
        else:
            k = len(start)
            first = [start, np.full(k, start_variance), np.full(k, 1 / k)]
            draws = [mu for (mu, sigma2, p), *_ in mixture_sweeps(x, first, prior, n, rng)]
        kept += draws[skip::thin]  # without the burn-in

    means = np.array(kept)
    if model == "two-means":
        print("mean_1 =", means[:, 0].mean())
        print("mean_2 =", means[:, 1].mean())
    else:
        ordered = np.sort(means, axis=1)  # the components' numbers mean nothing, and can switch
        print("ordered_mean_1 =", ordered[:, 0].mean())
        print("ordered_mean_2 =", ordered[:, 1].mean())


MIXTURE_PLOT = """plt.plot(means, linewidth=0.5)  # each component's mean, in one chain after another
plt.xlabel("draw")
plt.ylabel("μ")"""


def kinetics_recipe(
    rng: np.random.Generator,
    times: np.ndarray,
    dose: float,
    patients: int,
    outliers: float,
    nu: float,
    scale: float,
    chains: int,
    n: int,
    skip: int,
    thin: int,
) -> None:
    study = np.random.default_rng(0)  # simulated patients, with σ = 0.1 and some measurements far too high
    true_phi = study.normal([1, 2.5], math.sqrt(0.12), (patients, 2))
    errors = study.standard_normal((patients, len(times)))
    wild = study.random(errors.shape) < outliers
    errors = np.where(wild, study.uniform(8, 16, errors.shape), errors)
    y = log_concentration(true_phi, times, dose) + 0.1 * errors

    prior = {"mean": (0, 0), "variance": 100, "df": 2, "spread": 0.1, "shape": 0, "rate": 0}
    kept = []
    for _ in range(chains):
        phi = least_squares(y, times, dose) + 0.15 * rng.standard_normal((patients, 2))
        start = phi.mean(axis=0), 0.3**2, 10 * np.eye(2), phi
        sweeps = kinetics_sweeps(y, times, dose, start, nu, scale, prior, n, rng)
        draws = [(*theta, sigma2) for theta, sigma2, *_ in sweeps]
        kept += draws[skip::thin]  # without the burn-in

    log_clearance, log_volume, variance = np.array(kept).T
    print("clearance =", np.exp(log_clearance).mean())
    print("volume =", np.exp(log_volume).mean())
    print("sigma =", np.sqrt(variance).mean())


KINETICS_PLOT = """plt.plot(np.sqrt(variance), linewidth=0.5)
plt.axhline(0.1, color="black")  # the σ that made the data
plt.xlabel("draw")
plt.ylabel("σ")"""


def slice_recipe(
    rng: np.random.Generator,
    log_f: Callable,
    place: Callable,
    starts: np.ndarray,
    width: float,
    most_widths: int,
    n: int,
    skip: int,
    thin: int,
) -> None:
    kept = []
    for start in starts:  # a chain from each
        draws = [draw for draw, _ in slice_sweeps(log_f, start, n, width, most_widths, place, rng)]
        kept += draws[skip::thin]  # without the burn-in

    x = np.array(kept)[:, 0]
    print("mean_x =", x.mean())
    print("variance_x =", x.var(ddof=1))
