"""The recipes of this chapter's Code views, and their plots."""

from collections.abc import Callable
from typing import Any

import numpy as np

from simlib.integration.averages import dart_terms, uniform_terms, weighted_terms
from simlib.integration.examples import growth, quarter_circle
from simlib.integration.interval import Pair, change_of_variable
from simlib.integration.moments import around_circle
from simlib.integration.reduction import controlled_mean, mirrored_pairs, scrambled_nets, sum_of_cells
from simlib.integration.resampling import resample_by_weight
from simlib.integration.stratification import bisect, box_estimates
from simlib.integration.trees import draw_from_leaves, leaf_chances, train

RUNNING_MEAN = """\
count = np.arange(1, n + 1)
plt.semilogx(count, terms.cumsum() / count)
plt.xlabel("n")
plt.ylabel("estimate")"""
RUNNING_RATIO = RUNNING_MEAN.replace("/ count", "/ w.cumsum()")
POINTS = """\
plt.plot(x[..., 0].ravel(), x[..., 1].ravel(), ".", markersize=2)
plt.xlabel("x")
plt.ylabel("y")"""
TERMS = """\
plt.plot(x.ravel()[-terms.size :], terms.ravel(), ".", markersize=2)
plt.xlabel("x")
plt.ylabel("term")"""
BOXES = f"""\
for low, high in zip(lows, highs):
    plt.gca().add_patch(plt.Rectangle(low[:2], *(high - low)[:2], fill=False, linewidth=0.5))
{POINTS}"""
CIRCLE = """\
plt.plot(theta, heights, "o-")
plt.xlabel("θ")
plt.ylabel("integrand")"""


def plain_recipe(
    rng: np.random.Generator,
    problem: str,
    h: Callable,
    substituted: bool,
    lower: float,
    upper: float,
    ends: Pair,
    middle: float,
    scale: float,
    powers: Pair,
    nearest: Pair,
    dimension: int,
    n: int,
) -> None:
    if problem == "pi":
        _, terms = dart_terms(quarter_circle, np.zeros(1), np.ones(1), 4, n, rng)
    elif problem == "dimension":
        _, terms = uniform_terms(growth, np.zeros(dimension), np.ones(dimension), n, rng)
    elif substituted:

        def g(u: np.ndarray) -> np.ndarray:
            """Its integral over (0, 1) is that of h between the ends."""
            x, slope = change_of_variable(u, ends, middle, scale, powers, nearest)
            return h(x) * slope

        _, terms = uniform_terms(g, np.zeros(1), np.ones(1), n, rng)
        if lower > upper:
            terms = -terms  # the bounds are reversed
    else:
        _, terms = uniform_terms(h, np.array([lower]), np.array([upper]), n, rng)
    print("integral =", terms.mean())
    print("standard_error =", terms.std(ddof=1) / np.sqrt(n))  # it holds only if the terms have a finite variance


def importance_recipe(
    rng: np.random.Generator,
    case: str,
    integrand: Callable,
    log_shape: Callable,
    log_constant: float,
    threshold: float,
    shift: float,
    alpha: float,
    shape: float,
    rate: float,
    phi: float,
    reach: float,
    spread: float,
    g: Any,
    normalise: bool,
    n: int,
) -> None:
    if case == "tail":
        from scipy import stats

        def h(x: np.ndarray) -> np.ndarray:
            return x > threshold

        f = stats.norm(0, 1)
        g = stats.norm(shift, spread)  # the proposal
        x = g.rvs((n, 1), random_state=rng)
        w, terms = weighted_terms(h, f.logpdf, g.logpdf, x)
    elif case == "gamma":
        from scipy import stats

        def h(x: np.ndarray) -> np.ndarray:
            return x**-alpha

        f = stats.expon()
        g = stats.gamma(shape, scale=1 / rate)  # the proposal
        x = g.rvs((n, 1), random_state=rng)
        w, terms = weighted_terms(h, f.logpdf, g.logpdf, x)
    elif case == "pairs":

        def closeness(x1: np.ndarray, y1: np.ndarray, x2: np.ndarray, y2: np.ndarray) -> np.ndarray:
            r = np.hypot(x2 - x1, y2 - y1)
            return np.exp(5 * np.exp(-r / 0.05)) * (r <= phi)

        def log_uniform(x1: np.ndarray, y1: np.ndarray, x2: np.ndarray, y2: np.ndarray) -> np.ndarray:
            inside = (np.minimum(x2, y2) >= 0) & (np.maximum(x2, y2) <= 1)
            return np.where(inside, 0, -np.inf)

        def log_mixture(x1: np.ndarray, y1: np.ndarray, x2: np.ndarray, y2: np.ndarray) -> np.ndarray:
            r = np.hypot(x2 - x1, y2 - y1)
            near = np.exp(-((r / reach) ** 2) / 2) / (2 * np.pi * reach**2)
            return np.log(0.8 * near + 0.2)  # inside the square; outside it the weight is 0 in any case

        first, anywhere = rng.random((2, n, 2))
        nearby = first + reach * rng.standard_normal((n, 2))
        second = np.where(rng.random((n, 1)) < 0.2, anywhere, nearby)  # one time in five, anywhere
        w, terms = weighted_terms(closeness, log_uniform, log_mixture, np.hstack([first, second]))
    else:

        def log_f(x: np.ndarray) -> np.ndarray:
            return np.fmax(log_shape(x), -np.inf) - log_constant  # fmax turns nan into -inf, a density of 0

        x = g.rvs((n, 1), random_state=rng)
        w, terms = weighted_terms(integrand, log_f, g.logpdf, x)

    if normalise:
        estimate = terms.sum() / w.sum()
        error = (terms - estimate * w).std(ddof=1) / w.mean() / np.sqrt(n)
    else:
        estimate = terms.mean()
        error = terms.std(ddof=1) / np.sqrt(n)
    print("integral =", estimate)
    print("standard_error =", error)  # it holds only if the terms have a finite variance
    print("effective_size =", np.round(w.sum() ** 2 / np.sum(w**2)))


def resampling_recipe(
    rng: np.random.Generator,
    case: str,
    log_f: Callable,
    g: Any,
    successes: int,
    trials: int,
    prior_a: float,
    prior_b: float,
    n: int,
    size: int,
    replace: bool,
) -> None:
    if case == "proportion":
        from scipy import stats

        points = rng.beta(prior_a, prior_b, n)  # the prior is the proposal
        log_w = stats.binom.logpmf(successes, trials, points)  # so the weight is the likelihood
    else:
        points = g.rvs(n, random_state=rng)
        log_w = np.fmax(log_f(points) - g.logpdf(points), -np.inf)  # fmax turns nan into -inf, a weight of 0

    chances, chosen, log_constant = resample_by_weight(log_w, size, replace, rng)
    x = points[chosen]
    print("mean =", x.mean())
    print("constant =", np.exp(log_constant))
    print("distinct =", len(set(chosen)))
    print("effective_size =", np.round(1 / np.sum(chances**2)))
    if case == "proportion":
        print("bayes_factor =", np.exp(log_constant) / stats.binom.pmf(successes, trials, 0.5))


def reduction_recipe(
    rng: np.random.Generator,
    method: str,
    integrand: Callable,
    substituted: bool,
    ends: Pair,
    middle: float,
    scale: float,
    powers: Pair,
    nearest: Pair,
    control: Callable,
    known: float,
    spare: tuple[float, ...],
    d: int,
    n: int,
) -> None:
    if substituted:

        def h(u: np.ndarray) -> np.ndarray:
            """The same integral, without the singularity at an end."""
            x, slope = change_of_variable(u, ends, middle, scale, powers, nearest)
            return integrand(x) * slope
    else:
        h = integrand

    a, b = np.zeros(d), np.ones(d)
    x, terms = uniform_terms(h, a, b, n, rng)
    print("plain =", terms.mean())
    if method != "plain":
        plain_variance = terms.var(ddof=1) / n

    if method == "antithetic":
        estimate, error, x, terms = mirrored_pairs(h, a, b, n, rng)
        print("antithetic =", estimate)
        print("gain_antithetic =", plain_variance / error**2)
    elif method == "control":
        x, y = uniform_terms(h, a, b, n, rng)
        if spare:
            c = control(*x.T, *spare)  # the variables that h lacks are held fixed
        else:
            c = control(*x.T)
        estimate, error, terms = controlled_mean(y, c, known, pilot=max(round(0.05 * n), 8))
        print("control =", estimate)
        print("gain_control =", plain_variance / error**2)
    elif method == "stratified":
        m = int((n // 2) ** (1 / d) + 1e-9)  # as many cells a side as leave two points in each cell
        estimate, error, x, terms = sum_of_cells(h, a, b, m, n, rng)
        print("stratified =", estimate)
        print("gain_stratified =", plain_variance / error**2)
    elif method == "sobol":
        scrambles = 16
        estimate, error, x, terms = scrambled_nets(h, a, b, int(np.log2(n / scrambles)), scrambles, rng)
        print("sobol =", estimate)
        print("gain_sobol =", plain_variance / error**2)


def miser_recipe(
    rng: np.random.Generator, h: Callable, d: int, n: int, pilot: float, alpha: float, smallest: int, dither: float
) -> None:
    steps = bisect(h, np.zeros(d), np.ones(d), n, pilot, alpha, smallest, dither, rng)
    boxes = [(low, high, budget) for low, high, budget, cut in steps if cut is None]
    lows, highs, counts = map(np.array, zip(*boxes))
    parts, variances, x = box_estimates(h, lows, highs, counts, rng)
    print("integral =", parts.sum())
    print("standard_error =", np.sqrt(variances.sum()))  # the boxes are independent, so their variances add


def tree_recipe(
    rng: np.random.Generator, h: Callable, d: int, n: int, leaves: int, floor: float, rounds: int, training: float
) -> None:
    each = int(training * n / rounds)
    trees = [tree for _, tree in train(h, np.zeros(d), np.ones(d), rounds, each, leaves, floor, rng)]
    lows, highs, means, _ = trees[-1]
    x, g = draw_from_leaves(lows, highs, leaf_chances(lows, highs, means, floor), n - rounds * each, rng)
    terms = h(*x.T) / g  # importance sampling, on fresh points alone
    print("integral =", terms.mean())
    print("standard_error =", terms.std(ddof=1) / np.sqrt(len(terms)))


def moments_recipe(rng: np.random.Generator, b: float, order: int, radius: float, nodes: int, n: int) -> None:
    def psi(omega: np.ndarray) -> np.ndarray:
        """The characteristic function of the Laplace law. Its poles are at ±i/b."""
        return 1 / (1 + b**2 * omega**2)

    theta = 2 * np.pi * (np.arange(nodes) + 0.5) / nodes  # equally spaced angles
    heights = around_circle(psi, order, radius / b, theta)
    print("cauchy =", 2 * np.pi * heights.mean())

    x = rng.laplace(0, b, n)
    print("monte_carlo =", np.mean(x**order))

    angles = rng.uniform(0, 2 * np.pi, n)
    print("random_angles =", 2 * np.pi * around_circle(psi, order, radius / b, angles).mean())
