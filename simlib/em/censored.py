"""The mean of a normal law from right-censored data, by EM and its Monte Carlo relatives."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar
from scipy.special import log_ndtr

from simlib import checks
from simlib.diagnostics import mcse_mean
from simlib.em import censored_steps as steps
from simlib.em._numerics import LARGEST_SPREAD, SMALLEST_SPREAD, as_rows, check_spread, raise_out_of_scale, uphill
from simlib.em.loop import Fit, iterate, sample_size
from simlib.errors import SimulationError

SHOWN = 40


@dataclass(frozen=True)
class Censored:
    """Draws from N(μ, σ²), with `sigma` known: those `seen`, and the `limits` that the others are known to exceed."""

    seen: np.ndarray
    limits: np.ndarray
    sigma: float

    @classmethod
    def of(cls, values: ArrayLike, censored: ArrayLike, sigma: float | None = None) -> "Censored":
        """Where `censored` is true, the value is a limit. With no `sigma`, it is held at its own direct estimate."""
        x, flags = as_rows(values).ravel(), np.ravel(censored)
        if flags.size != x.size or not np.isin(flags, (0, 1)).all():
            raise SimulationError("em_flags", "Each value needs a flag: 1 if it is censored, and 0 if not.")
        seen, limits = x[flags == 0], x[flags == 1]
        if not seen.size:
            raise SimulationError("em_all_censored", "All {count} values are censored.", count=x.size)
        if sigma is None:
            if np.ptp(seen) == 0 and not (limits > seen[0]).any():
                raise SimulationError("em_sigma_unknown", "σ can't be estimated from one distinct uncensored value.")
            check_spread(x[:, None])
            centre, unit, root = x.mean(), x.std(), math.sqrt(seen.size)
            y, c = (seen - centre) / unit, (limits - centre) / unit
            best = uphill(lambda v: cls(y, c, np.exp(v[1] / root)).log_likelihood(v[0] / root), 2)
            sigma = float(unit * math.exp(best[1] / root))
        checks.positive(sigma=sigma)
        if not SMALLEST_SPREAD <= sigma <= LARGEST_SPREAD or np.abs(x).max() > LARGEST_SPREAD:
            raise_out_of_scale()
        if np.ptp(x) > 1e4 * sigma:
            raise SimulationError("em_sigma_small", "The data span more than {most} times σ.", most=10_000)
        return cls(seen, limits, sigma)

    def __repr__(self) -> str:
        return f"Censored({self.seen.size} seen, {self.limits.size} censored, sigma={self.sigma:.6g})"

    @property
    def n(self) -> int:
        return self.seen.size + self.limits.size

    @property
    def naive_mean(self) -> float:
        """The mean with each limit taken as the value."""
        return self.completed_mean(self.limits)

    def completed_mean(self, z: np.ndarray) -> float:
        """The mean of the data with z in place of the censored values."""
        return float(steps.completed_mean(self.seen, z))

    def log_likelihood(self, mu: float) -> float:
        """A value that was seen contributes its density, and a censored one the chance of exceeding its limit."""
        z = (self.seen - mu) / self.sigma
        densities = -(z @ z) / 2 - z.size * np.log(self.sigma * math.sqrt(2 * math.pi))
        return float(densities + log_ndtr((mu - self.limits) / self.sigma).sum())

    def tail_means(self, mu: float) -> np.ndarray:
        """E(Z | Z > c) = μ + σ φ(a)/(1 − Φ(a)), with a = (c − μ)/σ, for each limit c."""
        return steps.tail_means(mu, self.sigma, self.limits)

    @checks.public
    def tail_draws(self, mu: float, m: int, *, rng: np.random.Generator) -> np.ndarray:
        """m draws of each censored value, (m, censored), by inversion in the tail."""
        return steps.tail_draws(mu, self.sigma, self.limits, m, rng)

    def missing_information(self, mu: float) -> float:
        """The share of the information about μ that censoring hides. Near the maximum, it is EM's rate."""
        hazard = (self.tail_means(mu) - mu) / self.sigma
        a = (self.limits - mu) / self.sigma
        return float(np.clip(1 - hazard * (hazard - a), 0, 1).sum() / self.n)

    def maximum(self) -> float:
        """The maximum likelihood estimate, by Brent's method on the log-likelihood."""
        start = self.naive_mean
        found = minimize_scalar(lambda v: -self.log_likelihood(start + self.sigma * v), bracket=(0, 1), tol=1e-10)
        return float(start + self.sigma * found.x)


@dataclass(frozen=True, repr=False)
class CensoredFit(Fit[float]):
    """With the estimate's Monte Carlo `std_error`, and the draws of each censored value in each iteration, `sizes`.

    A record is the completed data's mean, and up to 40 of the values that were filled in.
    """

    std_error: float = math.nan
    sizes: tuple[int, ...] = ()


@checks.public
def censored_em(data: Censored, *, fraction: float = 1.0, iterations: int = 500) -> CensoredFit:
    """EM for a censored normal mean. A `fraction` below 1 takes only part of each M step: generalised EM.

    >>> data = simlib.em.Censored.of([0.2, 0.7, 1, 1], [0, 0, 1, 1], sigma=1)
    >>> round(simlib.em.censored_em(data).estimate, 4) == round(data.maximum(), 4)
    True
    """
    _check_share("fraction", fraction)
    return _exact_em(data, steps.tail_means, fraction, iterations)


def wrong_em(data: Censored, iterations: int) -> CensoredFit:
    """EM with a mistaken E step, under which the likelihood can fall."""
    return _exact_em(data, steps.wrong_tail_means, 1.0, iterations)


def _exact_em(data: Censored, expected: Callable[..., np.ndarray], fraction: float, iterations: int) -> CensoredFit:
    def e_step(mu: float, t: int) -> tuple[np.ndarray, float]:
        return expected(mu, data.sigma, data.limits), data.log_likelihood(mu)

    def m_step(z: np.ndarray, mu: float, t: int) -> float:
        return float(steps.partial_step(data.seen, z, mu, fraction))

    fit = iterate(e_step, m_step, data.naive_mean, iterations=iterations, record=lambda z: _record(data, z[None]))
    return CensoredFit(**vars(fit))


@checks.public
def censored_mcem(
    data: Censored,
    m: int,
    *,
    growing: bool = False,
    newton: bool = False,
    iterations: int = 100,
    rng: np.random.Generator,
) -> CensoredFit:
    """Monte Carlo EM: the E step averages m draws of each censored value, or m·t at iteration t if `growing`.

    With `newton`, the M step is a Newton-Raphson step, with the information estimated by Louis's formula.
    """
    checks.at_least(2 if newton else 1, m=m)

    def e_step(mu: float, t: int) -> tuple[np.ndarray, float]:
        return data.tail_draws(mu, sample_size(m, t, growing), rng=rng), data.log_likelihood(mu)

    def m_step(z: np.ndarray, mu: float, t: int) -> float:
        if newton:
            return float(steps.newton_step(data.seen, z, mu, data.sigma))
        return data.completed_mean(z.mean(axis=0))

    fit = iterate(
        e_step, m_step, data.naive_mean, iterations=iterations, tolerance=None, record=lambda z: _record(data, z)
    )
    gain = 1 / (1 - data.missing_information(fit.estimate)) if newton else 1.0
    return _with_error(fit, data, [gain] * iterations, [sample_size(m, t + 1, growing) for t in range(iterations)])


@checks.public
def censored_saem(
    data: Censored, m: int, *, decay: float = 0.8, iterations: int = 100, rng: np.random.Generator
) -> CensoredFit:
    """Stochastic approximation EM: the sufficient statistic is a running average, s ← s + γ(S − s).

    The gain γ is 1 for a fifth of the iterations, and then falls as 1/kᵈᵉᶜᵃʸ.
    """
    checks.at_least(1, m=m)
    gamma = _gains(iterations, decay)

    def e_step(mu: float, t: int) -> tuple[np.ndarray, float]:
        return data.tail_draws(mu, m, rng=rng), data.log_likelihood(mu)

    def m_step(z: np.ndarray, mu: float, t: int) -> float:
        # The statistic is the mean, which is also the μ that maximises Q.
        return float(steps.partial_step(data.seen, z.mean(axis=0), mu, gamma[t - 1]))

    fit = iterate(
        e_step, m_step, data.naive_mean, iterations=iterations, tolerance=None, record=lambda z: _record(data, z)
    )
    return _with_error(fit, data, gamma, [m] * iterations)


@checks.public
def censored_mhrm(
    data: Censored, m: int, *, decay: float = 0.8, iterations: int = 100, rng: np.random.Generator
) -> CensoredFit:
    """Metropolis-Hastings Robbins-Monro (Cai, 2010): m Metropolis-Hastings draws, then a damped Newton step.

    The gain γ is as in `censored_saem`.
    """
    checks.at_least(1, m=m)
    gamma = _gains(iterations, decay)
    z = data.tail_means(data.naive_mean)
    information = 0.0

    def e_step(mu: float, t: int) -> tuple[np.ndarray, float]:
        nonlocal z
        draws = np.array(list(steps.tail_chain(z, mu, data.sigma, data.limits, m, rng)))
        z = draws[-1]
        return draws, data.log_likelihood(mu)

    def m_step(draws: np.ndarray, mu: float, t: int) -> float:
        nonlocal information
        mu, information = steps.robbins_monro_step(
            data.seen, draws.mean(axis=0), mu, data.sigma, information, gamma[t - 1]
        )
        return float(mu)

    fit = iterate(
        e_step, m_step, data.naive_mean, iterations=iterations, tolerance=None, record=lambda z: _record(data, z)
    )
    return _with_error(fit, data, gamma, [m] * iterations, _chain_noise(fit, data))


def _check_share(name: str, value: float) -> None:
    if not 0 < value <= 1:
        raise SimulationError("em_share", "{name} must be above 0 and at most 1.", name=name)


def _gains(iterations: int, decay: float) -> list[float]:
    checks.at_least(1, iterations=iterations)
    _check_share("decay", decay)
    return steps.gains(iterations, decay)


def _record(data: Censored, z: np.ndarray) -> tuple[float, np.ndarray]:
    return data.completed_mean(z.mean(axis=0)), z.ravel()[:SHOWN].copy()


def _chain_noise(fit: Fit[float], data: Censored) -> float:
    """The variance of one E step's mean, allowing for the chains' autocorrelation; nan if the run is too short."""
    pairs = zip(fit.path, fit.records, strict=False)
    errors = np.array([(mean - data.completed_mean(data.tail_means(mu))) / data.sigma for mu, (mean, _) in pairs])
    if not data.limits.size:
        return 0.0
    return float((data.sigma * mcse_mean(errors[None])) ** 2 * errors.size) if errors.size >= 20 else math.nan


def _with_error(
    fit: Fit[float], data: Censored, gains: list[float], sizes: list[int], noise: float | None = None
) -> CensoredFit:
    """Near the maximum, a step with gain γ multiplies the error by 1 − γ(1 − λ) and adds γ times the E step's noise."""
    rate = data.missing_information(fit.estimate)
    variance = 0.0
    for gain, m in zip(gains, sizes, strict=True):
        added = rate * data.sigma**2 / (data.n * m) if noise is None else noise
        variance = (1 - gain * (1 - rate)) ** 2 * variance + gain**2 * added
    return CensoredFit(**vars(fit), std_error=math.sqrt(variance), sizes=tuple(sizes))
