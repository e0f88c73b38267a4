"""The recipes of this chapter's Code views. In each, `skip` is the number of sweeps of burn-in."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special, stats

from simlib.bayes.conjugate import beta_updates, mean_updates, precision_updates, rate_updates
from simlib.bayes.effects import effects_sweeps
from simlib.bayes.proportions import collapsed_sweeps, log_hyperprior, uncollapsed_sweeps
from simlib.bayes.regions import hpd_region


def binomial_recipe(
    rng: np.random.Generator,
    simulated: bool,
    truth: float,
    size: int,
    successes: np.ndarray,
    trials: np.ndarray,
    a0: float,
    b0: float,
    n: int,
) -> None:
    if simulated:
        y = (rng.random(size) < truth).astype(int)  # simulated data, of one trial each
        m = np.ones(size, dtype=int)
    else:
        y = successes
        m = trials
    a, b = np.array(list(beta_updates(a0, b0, y, m))).T
    prior = stats.beta(a[0], b[0])
    posterior = stats.beta(a[-1], b[-1])

    theta = posterior.rvs(n, random_state=rng)
    predicted = rng.binomial(m[-1], theta)  # a new observation for each θ
    print("mean =", theta.mean())
    print("standard_deviation =", theta.std(ddof=1))
    print("predictive_mean =", predicted.mean())


def poisson_recipe(
    rng: np.random.Generator,
    simulated: bool,
    truth: float,
    size: int,
    observed: np.ndarray,
    guess: float,
    weight: float,
    n: int,
) -> None:
    if simulated:
        y = rng.poisson(truth, size)  # simulated data
    else:
        y = observed
    shape, rate = np.array(list(rate_updates(weight * guess, weight, y))).T
    prior = stats.gamma(shape[0], scale=1 / rate[0])
    posterior = stats.gamma(shape[-1], scale=1 / rate[-1])

    theta = posterior.rvs(n, random_state=rng)
    predicted = rng.poisson(theta)  # a new observation for each θ
    print("mean =", theta.mean())
    print("standard_deviation =", theta.std(ddof=1))
    print("predictive_mean =", predicted.mean())


def mean_recipe(
    rng: np.random.Generator,
    simulated: bool,
    truth: float,
    size: int,
    observed: np.ndarray,
    known_sd: float,
    guess: float,
    weight: float,
    n: int,
) -> None:
    if simulated:
        y = rng.normal(truth, known_sd, size)  # simulated data
    else:
        y = observed
    means, weights = np.array(list(mean_updates(guess, weight, y))).T
    prior = stats.norm(means[0], known_sd / np.sqrt(weights[0]))
    posterior = stats.norm(means[-1], known_sd / np.sqrt(weights[-1]))

    theta = posterior.rvs(n, random_state=rng)
    predicted = rng.normal(theta, known_sd)  # a new observation for each θ
    print("mean =", theta.mean())
    print("standard_deviation =", theta.std(ddof=1))
    print("predictive_mean =", predicted.mean())


def precision_recipe(
    rng: np.random.Generator,
    simulated: bool,
    truth: float,
    size: int,
    observed: np.ndarray,
    known_mean: float,
    prior_sd: float,
    weight: float,
    n: int,
) -> None:
    if simulated:
        y = rng.normal(known_mean, truth**-0.5, size)  # simulated data
    else:
        y = observed
    shape, rate = np.array(list(precision_updates(weight / 2, weight * prior_sd**2 / 2, known_mean, y))).T
    prior = stats.gamma(shape[0], scale=1 / rate[0])
    posterior = stats.gamma(shape[-1], scale=1 / rate[-1])

    theta = posterior.rvs(n, random_state=rng)
    predicted = rng.normal(known_mean, theta**-0.5)  # a new observation for each θ
    print("mean =", theta.mean())
    print("standard_deviation =", theta.std(ddof=1))
    print("predictive_mean =", predicted.mean())


CONJUGATE_PLOT = """plt.hist(theta, bins=60, density=True, alpha=0.5)
grid = np.union1d(prior.ppf(np.linspace(0.05, 0.95, 200)), posterior.ppf(np.linspace(0.001, 0.999, 200)))
plt.plot(grid, prior.pdf(grid), label="p(θ)")
plt.plot(grid, posterior.pdf(grid), label="p(θ | y)")
plt.xlabel("θ")
plt.ylabel("density")
plt.legend()"""


def intervals_recipe(
    rng: np.random.Generator,
    two_camps: bool,
    a: Any,
    b: Any,
    successes: int,
    trials: int,
    fewer_trials: bool,
    repeated_trials: int,
    level: float,
    truth: float,
    n: int,
) -> None:
    def region_after(y: int, m: int) -> np.ndarray:
        """The highest-density region after y successes in m trials."""
        if two_camps:
            camps = stats.beta(a + y, b + m - y)
            chances = stats.betabinom.logpmf(y, m, a, b)  # each camp is weighed by how well it predicted the data
            weights = special.softmax(chances)

            def pdf(x: np.ndarray) -> np.ndarray:
                return camps.pdf(x[..., None]) @ weights

            def cdf(x: np.ndarray) -> np.ndarray:
                return camps.cdf(x[..., None]) @ weights

            grid = np.linspace(camps.ppf(1e-9).min(), camps.ppf(1 - 1e-9).max(), 10_001)
            return hpd_region(pdf, cdf, grid, level)[0]
        else:
            posterior = stats.beta(a + y, b + m - y)
            grid = np.linspace(posterior.ppf(1e-9), posterior.ppf(1 - 1e-9), 10_001)
            return hpd_region(posterior.pdf, posterior.cdf, grid, level)[0]

    if two_camps:
        camp = rng.choice(2, n, p=special.softmax(stats.betabinom.logpmf(successes, trials, a, b)))
        theta = rng.beta(a[camp] + successes, b[camp] + trials - successes)
    else:
        theta = rng.beta(a + successes, b + trials - successes, n)
    tails = np.quantile(theta, [(1 - level) / 2, (1 + level) / 2])
    region = region_after(successes, trials)
    print("equal_tailed_low =", tails[0])
    print("equal_tailed_high =", tails[1])
    print("hpd_low =", region.min())
    print("hpd_high =", region.max())

    # Coverage: repeat the experiment with θ fixed, and count the regions that hold it.
    if fewer_trials:
        trials = repeated_trials  # fewer, since every outcome needs a region
    holds = [any(low <= truth <= high for low, high in region_after(y, trials)) for y in range(trials + 1)]
    repeated = rng.binomial(trials, truth, n)
    print("coverage_hpd =", np.mean([holds[y] for y in repeated]))


INTERVALS_PLOT = """plt.hist(theta, bins=60, density=True)
for low, high in region:
    plt.axvspan(low, high, color="orange", alpha=0.3)  # the highest-density region
for end in tails:
    plt.axvline(end, color="black", linestyle="--")  # the equal-tailed interval
plt.xlabel("θ")
plt.ylabel("p(θ | y)")"""


def effects_recipe(
    rng: np.random.Generator,
    draw_beta: Callable,
    simulated: bool,
    groups: int,
    spread: float,
    values: np.ndarray,
    labels: np.ndarray,
    prior: dict,
    starts: np.ndarray,
    n: int,
    skip: int,
    thin: int,
) -> None:
    if simulated:
        z = np.random.default_rng(0).standard_normal((groups, 6))  # simulated data: an effect and five errors a group
        y = (10 + spread * z[:, :1] + z[:, 1:]).ravel()
        group = np.repeat(np.arange(groups), 5)
    else:
        y = values
        group = labels  # numbered from 0
    sizes = np.bincount(group)
    means = np.bincount(group, y) / sizes
    squares = np.sum((y - means[group]) ** 2)
    kept = []
    for start in starts:
        draws = [draw[:3] for draw in effects_sweeps(sizes, means, squares, start, prior, draw_beta, n, rng)]
        kept += draws[skip::thin]  # without the burn-in

    beta, sigma2, tau2 = np.array(kept).T
    print("mean_beta =", beta.mean())
    print("mean_tau =", np.sqrt(tau2).mean())
    print("mean_sigma =", np.sqrt(sigma2).mean())


EFFECTS_PLOT = """plt.semilogy(np.sqrt(tau2), linewidth=0.5)  # one chain after another
plt.xlabel("draw")
plt.ylabel("τ")"""


def tumours_recipe(
    rng: np.random.Generator,
    coordinates: Callable,
    collapsed: bool,
    y: np.ndarray,
    m: np.ndarray,
    starts: np.ndarray,
    step_sizes: np.ndarray,
    group: int,
    n: int,
    skip: int,
    thin: int,
) -> None:
    kept = []
    for start in starts:
        jumps = step_sizes * rng.standard_normal((n, 2))
        uniforms = 1 - rng.random(n)  # never 0, so that each has a logarithm
        if collapsed:
            sweeps = collapsed_sweeps(y, m, start, coordinates, log_hyperprior, jumps, uniforms, rng)
        else:
            first_rates = (y + 0.5) / (m + 1)
            sweeps = uncollapsed_sweeps(y, m, start, first_rates, coordinates, log_hyperprior, jumps, uniforms, rng)
        draws = [(alpha, beta, *theta) for alpha, beta, theta, *_ in sweeps]
        kept += draws[skip::thin]  # without the burn-in

    alpha, beta, *rates = np.array(kept).T
    print("mean_rate =", np.mean(alpha / (alpha + beta)))
    print("mean_log_size =", np.mean(np.log(alpha + beta)))
    print(f"rate_{group} =", rates[group - 1].mean())


TUMOURS_PLOT = """plt.plot(y / m, np.mean(rates, axis=1), "o")
plt.axline((0, 0), slope=1, color="grey")  # where the rates would lie with no shrinkage
plt.xlabel("y / m")
plt.ylabel("E[θ | y]")"""
