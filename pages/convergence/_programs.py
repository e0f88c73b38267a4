"""The recipes of this chapter's Code views, and their plots."""

# A recipe names all that its algorithm returns, for the plot and for the student.

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import stats

from simlib.convergence.averages import running_interval
from simlib.convergence.burn_in import errors_by_burn_in
from simlib.convergence.dependence import error_by_batches, two_state_steps
from simlib.convergence.intervals import paths_in_band, sample_intervals
from simlib.convergence.precision import rounds_of_draws


def by_inversion(log_f: Callable, middle: float, width: float) -> Callable:
    """A sampler for f that inverts a table of its distribution function, and so is only as exact as the table."""
    edges = middle + width * np.sinh(np.linspace(-20, 20, 400_001))  # fine near the middle, and far into the tails
    logs = log_f((edges[:-1] + edges[1:]) / 2)
    masses = np.exp(logs - np.nanmax(logs)) * np.diff(edges)
    cdf = np.append(0, np.nancumsum(masses))
    return lambda n, rng: np.interp(rng.random(n), cdf / cdf[-1], edges)


def running_mean_recipe(
    rng: np.random.Generator,
    log_f: Callable,
    middle: float,
    width: float,
    sampler: Callable,
    shape: float | None,
    distribution: str,
    moments: int,
    n: int,
) -> None:
    if distribution == "typed":
        draw = by_inversion(log_f, middle, width)
    elif shape is None:
        draw = sampler
    else:
        draw = partial(sampler, shape)
    x = draw(n, rng)
    mean, variance, half_width = running_interval(x, stats.norm.ppf(0.975))
    print("mean =", mean[-1])
    print("variance =", variance[-1])
    if moments >= 2:
        print("half_width =", half_width[-1])
    else:
        print("median =", np.median(x))  # this law has no finite variance, so the interval can't be trusted


def running_mean_plot(band: bool) -> str:
    lines = [
        "so_far = np.arange(1, n + 1)",
        'plt.plot(so_far, mean, label="mean")',
        'plt.gca().set(xscale="log", xlabel="draws so far", ylabel="mean")',
    ]
    if band:
        lines.append('plt.fill_between(so_far, mean - half_width, mean + half_width, alpha=0.2, label="95% interval")')
    return "\n".join([*lines, "plt.legend()"])


def clt_recipe(
    rng: np.random.Generator,
    log_f: Callable,
    middle: float,
    width: float,
    sampler: Callable,
    shape: float | None,
    distribution: str,
    moments: int,
    mu: float,
    sigma: float,
    n: int,
    replicates: int,
    confidence: float,
    quantile: str,
) -> None:
    if distribution == "typed":
        draw = by_inversion(log_f, middle, width)
    elif shape is None:
        draw = sampler
    else:
        draw = partial(sampler, shape)
    if moments >= 2:
        x = draw(replicates * n, rng).reshape(replicates, n)  # mu and sigma must be this law's
    elif moments == 1:
        x = draw(replicates * n, rng).reshape(replicates, n)  # this law has no σ: its quartiles give sigma
    else:
        x = draw(replicates * n, rng).reshape(replicates, n)  # this law has no μ or σ: its quartiles give mu and sigma
    if quantile == "z" or moments >= 2:
        z = stats.norm.ppf((1 + confidence) / 2)
    if quantile == "z":
        means, half_widths, covered, standardised = sample_intervals(x, mu, sigma, z)
    else:
        t = stats.t.ppf((1 + confidence) / 2, n - 1)
        means, half_widths, covered, standardised = sample_intervals(x, mu, sigma, t)
    if moments >= 1:
        print("coverage =", covered.mean())
    if moments >= 2:
        print("rms_error =", np.sqrt(np.mean((means - mu) ** 2)))

        paths, band, outside = paths_in_band(x, mu, sigma, z)
        print("outside_at_end =", outside[:, -1].mean())
        print("ever_outside =", outside.any(axis=1).mean())
    else:
        print("median_error =", np.median(np.abs(means - mu)))
        print("median_error_one_draw =", np.median(np.abs(x[:, 0] - mu)))


CLT_PLOT = """\
edges = np.linspace(-5, 5, 51)
plt.stairs(np.histogram(standardised, edges)[0] / (replicates * np.diff(edges)), edges, fill=True, label="samples")
plt.plot(edges, stats.norm.pdf(edges), label="N(0, 1)")
plt.gca().set(xlabel="(mean − μ)/(σ/√n)", ylabel="density")
plt.legend()"""


def sample_size_recipe(
    rng: np.random.Generator,
    log_f: Callable,
    middle: float,
    width: float,
    sampler: Callable,
    shape: float | None,
    distribution: str,
    moments: int,
    mu: float,
    epsilon: float,
    relative: bool,
    pilot: int,
    limit: int,
    confidence: float,
    runs: int,
) -> None:
    if distribution == "typed":
        draw = by_inversion(log_f, middle, width)
    elif shape is None:
        draw = sampler
    else:
        draw = partial(sampler, shape)
    z = stats.norm.ppf((1 + confidence) / 2)
    ends = []
    for _ in range(runs):
        rounds = list(rounds_of_draws(draw, epsilon, relative, pilot, limit, z, rng))
        x, S, half_width, goal, needed = rounds[-1]
        ends.append((len(x), x.mean(), half_width))
    sizes, means, half_widths = np.transpose(ends)

    print("mean =", means[0])  # of the first run
    print("draws_used =", int(sizes[0]))
    print("half_width =", half_widths[0])
    if moments >= 1 and relative:
        print("within_goal =", np.mean(np.abs(means - mu) <= epsilon * abs(mu)))  # mu must be this law's mean
    elif moments >= 1:
        print("within_goal =", np.mean(np.abs(means - mu) <= epsilon))  # mu must be this law's mean


SAMPLE_SIZE_PLOT = """\
plt.plot(sizes, means, ".", label="where each run stopped")
allowed = epsilon * abs(mu) if relative else epsilon
plt.axhspan(mu - allowed, mu + allowed, alpha=0.15, label="goal")
plt.gca().set(xlabel="draws used", ylabel="mean")
plt.legend()"""


def dependence_recipe(
    rng: np.random.Generator, dry_to_wet: float, wet_to_dry: float, n: int, batch: int, thin: int, runs: int
) -> None:
    weather = np.empty((runs, n))  # 1 is a wet day
    for run in range(runs):
        u = rng.random(n)
        first_day = int(u[0] < dry_to_wet / (dry_to_wet + wet_to_dry))  # from the stationary law
        weather[run] = list(two_state_steps(first_day, dry_to_wet, wet_to_dry, u[1:]))

    x = weather[0]
    thinned = x[::thin]
    means, long_run_variance, error = error_by_batches(x, batch)
    print("mean =", x.mean())
    print("error_independent =", x.std(ddof=1) / np.sqrt(n))  # MISTAKE, unless the days are independent
    print("error_batches =", error)
    print("error_thinned =", thinned.std(ddof=1) / np.sqrt(len(thinned)))
    print("error_runs =", weather.mean(axis=1).std(ddof=1))


DEPENDENCE_PLOT = """\
sizes = np.unique(np.geomspace(1, n // 10, 30).astype(int))
plt.plot(sizes, [error_by_batches(x, size)[2] for size in sizes], label="batch means")
plt.axhline(weather.mean(axis=1).std(ddof=1), linestyle="--", label="independent runs")
plt.axhline(x.std(ddof=1) / np.sqrt(n), linestyle=":", label="S/√n")
plt.gca().set(xscale="log", xlabel="batch length", ylabel="standard error")
plt.legend()"""


def burn_in_recipe(
    rng: np.random.Generator,
    process: str,
    fixed: str,
    rho: float,
    start: float,
    first_day: int,
    dry_to_wet: float,
    wet_to_dry: float,
    n: int,
    runs: int,
    dropped: int,
) -> None:
    x = np.empty((runs, n))
    if process == "ar1":
        if fixed == "series":
            sigma = np.sqrt(1 - rho**2)  # so that the stationary variance is 1
        else:
            sigma = 1.0
        x[:, 0] = start
        for t in range(1, n):
            x[:, t] = rho * x[:, t - 1] + sigma * rng.standard_normal(runs)
        mu = 0.0  # the stationary mean
    else:
        for run in range(runs):
            u = rng.random(n)
            x[run] = list(two_state_steps(first_day, dry_to_wet, wet_to_dry, u[1:]))  # 1 is a wet day
        mu = dry_to_wet / (dry_to_wet + wet_to_dry)  # the stationary mean

    bias, deviation, rms_error = errors_by_burn_in(x, mu)
    print("bias_all_kept =", bias[0])
    print("bias =", bias[dropped])
    print("rms_error =", rms_error[dropped])


BURN_IN_PLOT = """\
for curve, label in ((abs(bias), "size of the bias"), (deviation, "standard deviation"), (rms_error, "total error")):
    plt.plot(curve[: 9 * n // 10], label=label)
plt.axvline(dropped, linestyle=":", label="this burn-in")
plt.gca().set(xlabel="draws dropped", ylabel="error of the mean")
plt.legend()"""
