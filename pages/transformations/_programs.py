"""The recipes of this chapter's Code views."""

from collections.abc import Callable

import numpy as np
from scipy import stats

from simlib.generators.recurrence import lcg
from simlib.inversion.discrete import first_to_reach
from simlib.inversion.formulas import exponential_simplified
from simlib.transformations.compound import beta_then_binomial, gamma_then_normal, gamma_then_poisson, one_parameter
from simlib.transformations.exact import silverman
from simlib.transformations.formulas import skewed, sum_of_exponentials, uniform_between, whole_between
from simlib.transformations.mixtures import (
    composition,
    datum_plus_noise,
    fixed_components,
    mirrored_exponential,
    normal_sampler,
    recycled,
    weighted_sum,
)
from simlib.transformations.vectors import (
    ball_radius,
    normal_directions,
    normal_pair,
    normal_radius,
    stretched,
    swapped_pair,
    t_radius,
)

ANGLE_PLOT = """\
plt.hist(np.degrees(np.arctan2(y, x)), bins=36, range=(-180, 180))  # flat, if no direction is favoured
plt.xlabel("angle of the first two coordinates, in degrees")
plt.ylabel("draws")"""

PAIRS_PLOT = 'plt.plot(x, y, ".", markersize=2)\nplt.xlabel("x")\nplt.ylabel("y")'

ORDER_PLOT = 'plt.plot(x, ".", markersize=2)\nplt.xlabel("draw")\nplt.ylabel("x")'


def box_muller_recipe(rng: np.random.Generator, generator: str, a: int, m: int, swap: bool, n: int) -> None:
    if generator == "congruential":
        start = int(rng.integers(1, m))
        stream = np.array(lcg(2 * n, a, 0, m, start)) / m
    else:
        stream = 1 - rng.random(2 * n)  # never 0, so that each has a logarithm
    u = stream[0::2]
    v = stream[1::2]
    if swap:
        x, y = swapped_pair(u, v)
    else:
        x, y, _, _ = normal_pair(u, v)

    print("variance_x =", x.var(ddof=1))
    print("mean_xy =", np.mean(x * y))
    print("beyond_two =", np.mean(x**2 + y**2 > 4))  # exp(-2) for independent normals


def named_law_recipe(
    rng: np.random.Generator, recipe: str, low: int, high: int, shape: int, rate: float, theta: float, n: int
) -> None:
    if recipe == "uniform":
        x = uniform_between(rng.random(n), low, high)
    elif recipe == "discrete-uniform":
        x = whole_between(rng.random(n), low, high)
    elif recipe == "exponential":
        x = exponential_simplified(rng.random(n), rate)
    elif recipe == "gamma":
        x = sum_of_exponentials(rng.random((shape, n)), rate)
    else:
        y1, y2 = rng.standard_normal((n, 2)).T
        x = skewed(y1, y2, theta)

    print("mean =", x.mean())
    print("variance =", x.var(ddof=1))


def beta_recipe(rng: np.random.Generator, attempt: Callable, a: float, b: float, n: int) -> None:
    kept: list[float] = []
    tries = 0
    while len(kept) < n:
        u, v = rng.random((10_000, 2)).T  # a batch of tries
        candidates, keep = attempt(u, v, a, b)
        kept.extend(candidates[keep])
        tries += len(u)

    x = np.array(kept[:n])
    print("mean =", x.mean())
    print("variance =", x.var(ddof=1))
    print("acceptance =", len(kept) / tries)


def sphere_recipe(rng: np.random.Generator, directions: Callable, dimension: int, n: int) -> None:
    draws, _ = directions(n, dimension, rng)
    x, y = draws[:, :2].T

    print("mean_x =", x.mean())
    print("variance_x =", x.var(ddof=1))
    print("fourth_moment =", np.mean(x**4))  # 3/(d (d + 2)) if the sphere is covered evenly


def elliptical_recipe(
    rng: np.random.Generator, distribution: str, centre: np.ndarray, matrix: np.ndarray, df: float, n: int
) -> None:
    root = np.linalg.cholesky(matrix)  # root @ root.T is the matrix
    direction, _ = normal_directions(n, len(centre), rng)
    if distribution == "normal":
        radius = normal_radius(n, len(centre), rng)
    elif distribution == "t":
        radius = t_radius(n, len(centre), df, rng)
    else:
        radius = ball_radius(n, len(centre), rng)
    x, y = stretched(centre, root, radius, direction).T

    print("mean_x =", x.mean())
    print("variance_x =", x.var(ddof=1))
    print("variance_y =", y.var(ddof=1))
    print("covariance =", np.cov(x, y)[0, 1])


def normal_mixture_recipe(
    rng: np.random.Generator, method: str, weights: tuple, means: tuple, variances: tuple, n: int
) -> None:
    p = np.array(weights) / sum(weights)
    if method == "weighted-sum":
        x = weighted_sum(n, p, means, variances, rng)
    else:
        if method == "choose":
            component = first_to_reach(rng.random(n), p)  # j, with probability p[j]
        elif method == "fixed-counts":
            component = fixed_components(n, p)
            rng.shuffle(component)
        else:
            component = fixed_components(n, p)  # WRONG: unshuffled, the draws come in blocks
        samplers = [normal_sampler(mean, variance) for mean, variance in zip(means, variances)]
        x = composition(component, samplers, rng)

    print("mean =", x.mean())
    print("variance =", x.var(ddof=1))
    print("correlation =", np.corrcoef(x[:-1], x[1:])[0, 1])  # of each draw with the next


def laplace_recipe(rng: np.random.Generator, rate: float, recycle: bool, n: int) -> None:
    u = rng.random(n)
    if recycle:
        v = recycled(u)
    else:
        v = rng.random(n)
    x, _ = mirrored_exponential(u, v, rate)

    print("mean =", x.mean())
    print("variance =", x.var(ddof=1))


def smoothed_bootstrap_recipe(rng: np.random.Generator, data: np.ndarray, smoothing: float, n: int) -> None:
    bandwidth = smoothing * silverman(data)
    x, _ = datum_plus_noise(data, bandwidth, rng.random(n), rng.standard_normal(n))

    print("mean =", x.mean())
    print("variance =", x.var(ddof=1))  # about that of the data, plus the squared bandwidth
    print("data_variance =", data.var())
    print("bandwidth =", bandwidth)


def compound_recipe(
    rng: np.random.Generator,
    model: str,
    shape: float,
    rate: float,
    trials: int,
    a: float,
    b: float,
    df: float,
    once: bool,
    n: int,
) -> None:
    if model == "gamma-poisson" and once:
        x, _ = one_parameter(lambda: rng.gamma(shape, 1 / rate), rng.poisson, n)
    elif model == "gamma-poisson":
        x, _ = gamma_then_poisson(n, shape, rate, rng)
    elif model == "beta-binomial" and once:
        x, _ = one_parameter(lambda: rng.beta(a, b), lambda p, size: rng.binomial(trials, p, size), n)
    elif model == "beta-binomial":
        x, _ = beta_then_binomial(n, trials, a, b, rng)
    elif once:
        x, _ = one_parameter(lambda: rng.gamma(df / 2, 2 / df), lambda w, size: rng.normal(0, w**-0.5, size), n)
    else:
        x, _ = gamma_then_normal(n, df, rng)

    print("mean =", x.mean())
    print("variance =", x.var(ddof=1))


def copula_recipe(
    rng: np.random.Generator,
    pairs: Callable,
    copula: str,
    rho: float,
    df: float,
    theta: float,
    margin_x: str,
    margin_y: str,
    n: int,
) -> None:
    if copula == "normal":
        uniforms, _ = pairs(n, rho, rng)
    elif copula == "t":
        uniforms, _ = pairs(n, rho, df, rng)
    else:
        uniforms, _ = pairs(n, theta, rng)
    u, v = np.clip(uniforms.T, 2**-53, 1 - 2**-53)  # rounding must not leave one on 0 or 1

    margins = {
        "normal": stats.norm(),
        "exponential": stats.expon(),
        "lognormal": stats.lognorm(1),
        "uniform": stats.uniform(),
    }
    x = margins[margin_x].ppf(u)  # inversion
    y = margins[margin_y].ppf(v)

    print("tau =", stats.kendalltau(x, y).statistic)
    print("correlation =", np.corrcoef(x, y)[0, 1])
    print("lower_tail =", np.mean(v[u <= 0.05] <= 0.05))
    print("upper_tail =", np.mean(v[u > 0.95] > 0.95))
