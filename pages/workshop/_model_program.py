"""The Code view of a typed model: its log posterior as Python, and the sampler that drew from it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pages.workshop._enclosed import enclosed
from pages.workshop._model_fit import Fit
from simlib import Estimate
from simlib.language.chains import hamiltonian_step
from simlib.mcmc.adaptive import adaptive_walk, singular_cholesky
from simlib.mcmc.hamiltonian import hamiltonian
from simlib.mcmc.langevin import adjusted_langevin
from simlib.mcmc.metropolis import metropolis
from simlib.mcmc.no_u_turn import no_u_turn
from simulario import Program, histogram_of

_CHAINS = 4
_EVALUATIONS = 5000  # of the log posterior, one point at a time
_FEWEST_STEPS = 40
_MOST_LEAPS = 4  # in place of the automatic sampler's longer paths
_ALGORITHMS: dict[str, Callable[..., Any]] = {
    "auto": hamiltonian_step,
    "random-walk": metropolis,
    "adaptive": adaptive_walk,
    "mala": adjusted_langevin,
    "hmc": hamiltonian,
    "nuts": no_u_turn,
}


def slope(log_f: Callable, x: np.ndarray) -> np.ndarray:
    """The gradient, by differences. The lab's is exact, but the test of acceptance makes up for any error."""
    here = log_f(x)
    return np.array([log_f(x + nudge) - here for nudge in 1e-7 * np.eye(len(x))]) / 1e-7


def _sampled(
    typed_model: Callable[..., Any],
    data: dict[str, np.ndarray],
    sampler: str,
    starts: np.ndarray,
    root: np.ndarray,
    strides: np.ndarray,
    step: float,
    leaps: int,
    steps: int,
    has_whole: bool,
    has_mean: bool,
    quantity: str,
    name: str,
    entry: int | None,
    rng: np.random.Generator,
) -> None:
    log_posterior, quantities = typed_model()

    # The starts and the step come from the lab's run, so no warm-up is needed. More steps give a smaller error.
    points = []
    if sampler == "auto":
        log_f = lambda rows: np.array([log_posterior(x) for x in rows])  # noqa: E731
        gradient = lambda rows: np.array([slope(log_posterior, x) for x in rows])  # noqa: E731
        state = starts, log_f(starts), gradient(starts)
        for _ in range(steps):
            noise = rng.standard_normal(starts.shape), 1 - rng.random(len(starts))
            sizes = step * rng.uniform(0.5, 1, (len(starts), 1))  # varied, so that no path keeps returning
            state, *_ = hamiltonian_step(log_f, gradient, state, root, sizes, leaps, noise)
            if has_whole:
                proposed = state[0] + np.rint(strides * rng.standard_normal(starts.shape))  # the whole numbers jump
                accepted = np.log(1 - rng.random(len(starts))) < log_f(proposed) - state[1]
                moved = np.where(accepted[:, None], proposed, state[0])
                state = moved, log_f(moved), gradient(moved)
            points += list(state[0])
    else:
        if sampler in ("mala", "hmc", "nuts"):
            grad = lambda x: slope(log_posterior, x)  # noqa: E731
        for start in starts:
            z = rng.standard_normal((steps, len(start)))
            if sampler != "nuts":
                u = 1 - rng.random(steps)  # never 0, so that each has a logarithm
            if sampler == "random-walk":
                chain = metropolis(log_posterior, start, step * z, u)
            elif sampler == "adaptive":
                fixed = np.arange(steps) < 100  # plain steps, until there is a covariance to learn from
                ridge = 1e-6 * step**2
                chain = adaptive_walk(log_posterior, start, step, ridge, np.inf, z, u, fixed, np.linalg.cholesky)
            elif sampler == "mala":
                chain = adjusted_langevin(log_posterior, grad, start, step**2, step * z, u)
            elif sampler == "hmc":
                chain = hamiltonian(log_posterior, grad, start, step, leaps, z, u)
            else:
                chain = no_u_turn(log_posterior, grad, start, step, 8, z, rng.random)
            points += [x for x, *_ in chain]

    if entry is None:
        draws = np.array([quantities(x, rng)[name] for x in points], dtype=float)
    else:
        draws = np.array([quantities(x, rng)[name][entry] for x in points], dtype=float)
    if has_mean:
        print(f"mean_{quantity} =", draws.mean())
    else:
        print(f"median_{quantity} =", np.median(draws))


def _six_digits(values: np.ndarray) -> np.ndarray:
    return np.array([[float(f"{value:.6g}") for value in row] for row in np.nan_to_num(values)])


def _leaps(run: Fit) -> int:
    return min(run.posterior.leaps, _MOST_LEAPS) if run.posterior.sampler == "auto" else run.posterior.leaps


def _steps(run: Fit) -> int:
    """As many steps as the lab took, unless a gradient by differences would make that slow."""
    posterior = run.posterior
    chains, draws, dimension = posterior.points.shape
    if posterior.sampler in ("random-walk", "adaptive"):
        return draws
    gradients = _leaps(run) or posterior.evaluations / (chains * (draws + posterior.warm_up))
    affordable = _EVALUATIONS / (_CHAINS * (gradients * (dimension + 1) + 1))
    return min(draws * chains // _CHAINS, max(int(round(affordable, -1)), _FEWEST_STEPS))


def program(run: Fit, results: dict[str, Estimate], quantity: str) -> Program:
    model, posterior = run.model, run.posterior
    name = next(name for name, entries in model.entries.items() if quantity in entries)
    points = posterior.points.reshape(-1, len(model.unknowns))
    is_whole = np.isin(model.unknowns, model.whole)
    covariance = np.atleast_2d(np.cov(np.where(is_whole, 0, points), rowvar=False))
    return Program(
        _ALGORITHMS[posterior.sampler],
        _sampled,
        plot=histogram_of("draws"),
        typed_model=enclosed(model, "typed_model", "log_posterior, quantities"),
        data=model.columns,
        starts=_six_digits(posterior.points[:_CHAINS, 0]),
        root=_six_digits(singular_cholesky(covariance)),
        strides=np.where(is_whole, np.ceil(2 * points.std(axis=0)) + 1, 0),
        step=float(f"{posterior.step:.3g}"),
        leaps=_leaps(run),
        steps=_steps(run),
        has_whole=bool(model.whole),
        has_mean=next(iter(results)) == f"mean_{quantity}",
        name=name,
        entry=None if name == quantity else model.entries[name].index(quantity),
    )
