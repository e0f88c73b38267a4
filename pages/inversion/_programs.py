"""The recipes of this chapter's Code views."""

from collections.abc import Callable

import numpy as np
from scipy import special, stats

from simlib.inversion.approximate import bisection, brackets, newton
from simlib.inversion.discrete import first_to_reach, poisson_quantile, table_quantile
from simlib.inversion.gridded import fourier_inverse, grid_draws, interpolated_quantile
from simlib.inversion.typed import cdf_on, inverse_transform

TABLE_PLOT = """\
seen, counts = np.unique(x, return_counts=True)
plt.bar([f"{value:.10g}" for value in seen], counts / len(x))
plt.xlabel("x")
plt.ylabel("share of the draws")"""


def continuous_recipe(
    rng: np.random.Generator,
    quantile: Callable,
    distribution: str,
    shape: float,
    rate: float,
    scale: float,
    a: float,
    minimum: float,
    n: int,
    bits: int,
) -> None:
    u = rng.random(n)
    if bits < 53:
        u = (np.floor(u * 2**bits) + 0.5) / 2**bits  # a coarse generator gives only the middles of equal cells
    if distribution == "cauchy":
        x = quantile(u, scale)
    elif distribution == "triangular":
        x = quantile(u, a)
    elif distribution == "pareto":
        x = quantile(u, shape, minimum)
    elif distribution == "weibull":
        x = quantile(u, shape, rate)
    else:
        x = quantile(u, rate)

    print("mean =", x.mean())
    print("variance =", x.var(ddof=1))
    print("maximum =", x.max())


def typed_quantile_recipe(rng: np.random.Generator, typed_quantile: Callable, n: int) -> None:
    u = rng.random(n)
    x = inverse_transform(typed_quantile, u)

    print("mean =", x.mean())
    print("variance =", x.var(ddof=1))
    print("maximum =", x.max())


def typed_cdf_recipe(
    rng: np.random.Generator,
    typed_cdf: Callable,
    support: tuple[float, float],
    bracket: tuple[float, float],
    tolerance: float,
    n: int,
) -> None:
    cdf = cdf_on(typed_cdf, *support)
    u = rng.random(n)
    low, high = brackets(cdf, u, *bracket)
    for x, _ in bisection(cdf, u, low, high, tolerance):
        pass  # each pass halves the brackets

    print("mean =", x.mean())
    print("variance =", x.var(ddof=1))
    print("maximum =", x.max())


def discrete_recipe(
    rng: np.random.Generator,
    quantile: Callable,
    distribution: str,
    p: float,
    rate: float,
    values: np.ndarray,
    weights: np.ndarray,
    n: int,
) -> None:
    u = rng.random(n)
    if distribution == "geometric":
        x = quantile(u, p)
    elif distribution == "poisson":
        x = poisson_quantile(u, rate)
    else:
        x = table_quantile(u, values, weights)

    print("mean =", x.mean())
    print("variance =", x.var(ddof=1))
    if distribution == "poisson":
        print("comparisons =", np.mean(x + 1))  # what a search from 0 makes for each draw


def odeh_evans_recipe(rng: np.random.Generator, quantile: Callable, n: int) -> None:
    u = rng.random(n)
    x = quantile(u)

    print("largest_error =", np.abs(x - special.ndtri(u)).max())  # against SciPy's normal quantile
    print("mean =", x.mean())
    print("variance =", x.var(ddof=1))


def roots_recipe(
    rng: np.random.Generator,
    log_f: Callable,
    method: str,
    even: bool,
    support: tuple[float, float],
    knots: np.ndarray,
    bracket: tuple[float, float],
    tolerance: float,
    n: int,
) -> None:
    # F has no formula, so add up f over many narrow cells.
    if even:
        edges = np.linspace(*support, 200_001)
    else:
        edges = np.unique(np.linspace(knots[:-1], knots[1:], 5001))  # the knots crowd where the mass does
    log_heights = log_f((edges[:-1] + edges[1:]) / 2)
    top = log_heights[np.isfinite(log_heights)].max()
    heights = np.where(np.isfinite(log_heights), np.exp(log_heights - top), 0)
    areas = np.append(0, np.cumsum(heights * np.diff(edges)))

    def cdf(x: np.ndarray) -> np.ndarray:
        return np.interp(x, edges, areas) / areas[-1]

    if method == "newton":

        def density(x: np.ndarray) -> np.ndarray:
            return np.exp(log_f(x) - top) / areas[-1]

    u = rng.random(n)
    low, high = brackets(cdf, u, *bracket)
    evaluations = 0
    if method == "newton":
        for x, worked_on in newton(cdf, density, u, low, high, tolerance):
            evaluations += 2 * len(worked_on)  # of F and of f
    else:
        for x, worked_on in bisection(cdf, u, low, high, tolerance):
            evaluations += len(worked_on)

    print("evaluations =", round(evaluations / n, 1))  # for each draw, once it has a bracket
    print("mean =", x.mean())
    print("variance =", x.var(ddof=1))


def grid_recipe(
    rng: np.random.Generator,
    log_f: Callable,
    target: str,
    dimension: int,
    covariance: np.ndarray,
    x_ends: tuple[float, float],
    y_ends: tuple[float, float],
    points: int,
    n: int,
) -> None:
    if target == "exponential":
        log_density = stats.expon(scale=1 / 5).logpdf
    elif target == "poisson":
        log_density = stats.poisson(2).logpmf
    elif target == "gamma":
        log_density = stats.gamma(4, scale=1 / 2).logpdf
    elif target == "normal":

        def log_density(x: np.ndarray, y: np.ndarray) -> np.ndarray:
            away = np.array([x - 2, y - 4])  # from the mean
            return -np.sum(away * np.linalg.solve(covariance, away), axis=0) / 2

    if target == "typed":

        def log_density(*coordinates: np.ndarray) -> np.ndarray:
            return np.fmax(log_f(*coordinates), -np.inf)  # where the formula is undefined, f is 0

    if dimension == 1:
        axes = [np.linspace(*x_ends, points)]
    else:
        axes = [np.linspace(*x_ends, points), np.linspace(*y_ends, points)]
    draws, _, _ = grid_draws(log_density, axes, rng.random(n))

    if dimension == 1:
        x = draws[:, 0]
    else:
        x, y = draws.T
    print("mean_x =", x.mean())
    print("variance_x =", x.var(ddof=1))
    if dimension == 2:
        print("covariance =", np.cov(x, y)[0, 1])


def characteristic_recipe(
    rng: np.random.Generator,
    distribution: str,
    real_part: Callable,
    imaginary_part: Callable,
    alpha: float,
    scale: float,
    reach: float,
    points: int,
    interpolate: bool,
    n: int,
) -> None:
    def psi(w: np.ndarray) -> np.ndarray:
        if distribution == "laplace":
            return 1 / (1 + (scale * w) ** 2)
        elif distribution == "typed":
            with np.errstate(all="ignore"):  # a formula may be 0/0 at w = 0, where its limit is 1
                return np.where(w == 0, 1, real_part(w) + 1j * imaginary_part(w))
        elif distribution == "normal":
            return np.exp(-((scale * w) ** 2) / 2)
        else:
            return np.exp(-(np.abs(scale * w) ** alpha))

    grid, f = fourier_inverse(psi, reach, points)
    p = np.maximum(f, 0)  # the sum can ripple below 0
    p = p / p.sum()
    u = rng.random(n)
    if interpolate:
        x = interpolated_quantile(u, grid, p)
    else:
        x = grid[first_to_reach(u, p)]

    print("mean =", x.mean())
    if distribution == "typed":
        print("variance =", np.mean((x - p @ grid) ** 2))  # about the grid's own mean
    else:
        print("variance =", np.mean(x**2))  # about the known mean, 0
