"""Population pharmacokinetics by Metropolis within Gibbs (after Wakefield, Smith, Racine-Poon and Gelfand, 1994).

Patient i has φᵢ = (ln Cᵢ, ln Vᵢ), the logs of a clearance and a volume, with φᵢ ~ N(θ, Σ). The log concentration at
time t is ln(d/Vᵢ) − Cᵢt/Vᵢ plus σ times a Student t error, that is, N(0, σ²/w) with a weight w ~ Gamma(ν/2, ν/2).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError
from simlib.gibbs._common import check_positive, checked_data, checked_start
from simlib.mcmc import Chain
from simlib.progress import watched

RECORDED_SWEEPS = 200


@dataclass(frozen=True)
class Patients:
    """Log concentrations `y`, a row a patient and a column for each of the `times` after a `dose`.

    Simulated patients also carry their true `phi`, and which measurements are `outliers`.
    """

    y: np.ndarray
    times: np.ndarray
    dose: float
    phi: np.ndarray | None = None
    outliers: np.ndarray | None = None

    def __post_init__(self) -> None:
        check_positive({"d": self.dose})
        checked_data(np.ravel(self.y))
        if np.ndim(self.y) != 2 or np.shape(self.y)[1] != checked_data(self.times).size or np.size(self.times) < 3:
            raise SimulationError("patients_shape", "Each patient needs one measurement at each of 3 or more times.")


@dataclass(frozen=True, kw_only=True)
class KineticsPrior:
    """θ ~ N(mean, variance·I), Σ⁻¹ ~ Wishart(df, I/(df·spread)), and 1/σ² ~ Gamma(shape, rate).

    `spread` is a guess at the variance between patients. A shape and a rate of 0 give p(σ) ∝ 1/σ.
    """

    mean: tuple[float, float] = (0.0, 0.0)
    variance: float = 100.0
    df: float = 2.0
    spread: float = 0.1
    shape: float = 0.0
    rate: float = 0.0

    def __post_init__(self) -> None:
        checked_data(self.mean)
        check_positive({"T": self.variance, "ρ − 1": self.df - 1, "R": self.spread})
        if self.shape or self.rate:
            check_positive({"a": self.shape, "b": self.rate})


def log_concentration(phi: np.ndarray, times: np.ndarray, dose: float) -> np.ndarray:
    """ln(d/V) − Ct/V at each time, for each φ = (ln C, ln V) along the last axis."""
    log_c, log_v = phi[..., :1], phi[..., 1:]
    return math.log(dose) - log_v - np.exp(log_c - log_v) * times


def simulate_patients(
    m: int,
    *,
    theta: ArrayLike = (1.0, 2.5),
    spread: float = 0.12,
    sigma: float = 0.1,
    outliers: float = 0.06,
    times: ArrayLike = (0.5, 1, 2, 3, 4, 6, 8, 12),
    dose: float = 30.0,
    rng: np.random.Generator,
) -> Patients:
    """Simulate m patients with φ ~ N(θ, spread·I) and normal errors. A share are `outliers`, 8σ to 16σ too high."""
    check_positive({"m": m, "R": spread, "σ": sigma, "d": dose})
    t = checked_data(times)
    phi = np.asarray(theta) + math.sqrt(spread) * rng.standard_normal((m, 2))
    errors = rng.standard_normal((m, len(t)))
    wild = rng.random(errors.shape) < outliers
    errors[wild] = rng.uniform(8, 16, errors.shape)[wild]
    return Patients(log_concentration(phi, t, dose) + sigma * errors, t, dose, phi, wild)


def pharmacokinetics(
    patients: Patients,
    start: ArrayLike,
    n: int,
    *,
    nu: float = 4.0,
    scale: float = 0.8,
    prior: KineticsPrior | None = None,
    rng: np.random.Generator,
) -> Chain:
    """Metropolis within Gibbs for the population model, with t errors of ν degrees of freedom (normal if infinite).

    A point is (θ₁, θ₂, σ, Σ₁₁, Σ₁₂, Σ₂₂) and then each patient's (ln C, ln V). Only the φᵢ lack a standard conditional,
    and each takes a random-walk step of size `scale`·min(σ, 1). `steps["moved"]` says which patients accepted theirs,
    and the chain's `accepted` is that of the first patient. `steps` also holds "proposal", "log_ratio", "u" and
    "weights" for the first 200 sweeps.

    >>> patients = simlib.gibbs.simulate_patients(3, rng=rng)
    >>> start = [1, 2.5, 0.1, 0.05, 0, 0.05, *patients.phi.ravel()]
    >>> simlib.gibbs.pharmacokinetics(patients, start, 50, rng=rng).draws.shape
    (50, 12)
    """
    prior, y, m = prior or KineticsPrior(), patients.y, len(patients.y)
    first = _checked_start(start, m, n, nu, scale)
    phi, sigma2, precision = first[6:].reshape(m, 2), float(first[2] ** 2), np.linalg.inv(first[[[3, 4], [4, 5]]])
    squared_residuals, half_nu = _squared_residuals(patients), np.full(y.shape, nu / 2)
    squares, gaps, w = squared_residuals(phi), phi - first[:2], np.ones(y.shape)
    population, jumps = _Population(prior, m, n, rng), scale * rng.standard_normal((n, m, 2))
    log_u, gammas = -rng.standard_exponential((n, m)), rng.standard_gamma(prior.shape + y.size / 2, n).tolist()
    record, weight_gammas = [], rng.standard_gamma((nu + 1) / 2, (n if nu < math.inf else 0, *y.shape))
    for s in watched(range(n)):
        if nu < math.inf:
            w = weight_gammas[s] / (half_nu + squares / (2 * sigma2))  # w ~ Gamma((ν + 1)/2, (ν + r²/σ²)/2)
        sigma2 = (prior.rate + float(np.vdot(w, squares)) / 2) / gammas[s]
        step = min(math.sqrt(sigma2), 1.0) * jumps[s]
        new_squares = squared_residuals(proposal := phi + step)
        prior_loss = np.vecdot(step.dot(precision), gaps + step / 2.0)  # the rise in (φ − θ)ᵀΣ⁻¹(φ − θ)/2
        log_ratio = np.vecdot(w, squares - new_squares) / (2 * sigma2) - prior_loss
        moved = (log_u[s] < log_ratio)[:, None]  # given the rest, patients are independent: all step at once
        phi = np.where(moved, proposal, phi)
        np.copyto(squares, new_squares, where=moved)
        theta = population.draw_mean(s, phi, precision)
        precision = population.draw_precision(s, gaps := phi - theta)
        record.append((theta, sigma2, precision, phi, proposal, log_ratio, w if s < RECORDED_SWEEPS else None))
    return _as_chain(record, first, log_u)


def _squared_residuals(patients: Patients) -> Callable[[np.ndarray], np.ndarray]:
    """(y − `log_concentration`)² as a function of φ. Each patient's curve is a line, so one product gives them all."""
    heights, basis = patients.y - math.log(patients.dose), np.array([patients.times, np.ones(len(patients.times))])
    to_line = np.array([[1.0, 0.0], [-1.0, 1.0]])

    def squares(phi: np.ndarray) -> np.ndarray:
        line = phi.dot(to_line)  # ln(C/V) and ln V
        slope = line[:, 0]
        np.exp(slope, slope)
        residuals = heights + line.dot(basis)
        return residuals * residuals

    return squares


class _Population:
    """The conjugate conditionals of θ and Σ⁻¹, with the noise of n sweeps drawn beforehand.

    The 2 × 2 algebra is written out on floats, because the overhead of array calls would dominate a sweep.
    """

    def __init__(self, prior: KineticsPrior, m: int, n: int, rng: np.random.Generator) -> None:
        self.prior, self.m, self.ones = prior, float(m), np.ones(m)
        roots = np.sqrt(rng.chisquare([prior.df + m, prior.df + m - 1], (n, 2)))
        normals = rng.standard_normal((n, 3))
        self.mean_noise, self.bartlett = normals[:, :2].tolist(), np.hstack([normals[:, 2:], roots]).tolist()

    def draw_mean(self, s: int, phi: np.ndarray, precision: np.ndarray) -> np.ndarray:
        """θ ~ N(V(Σ⁻¹Σφᵢ + θ₀/T), V), where V⁻¹ = mΣ⁻¹ + I/T."""
        (a, b), (_, c) = precision.tolist()
        sum1, sum2 = self.ones.dot(phi).tolist()
        (mean1, mean2), (e1, e2), m, pull = self.prior.mean, self.mean_noise[s], self.m, 1.0 / self.prior.variance
        h1, h2 = a * sum1 + b * sum2 + mean1 * pull, b * sum1 + c * sum2 + mean2 * pull
        l11, l21, l22 = _inverse_root(m * a + pull, m * b, m * c + pull)
        z1, z2 = l11 * h1 + l21 * h2 + e1, l22 * h2 + e2  # θ = L(Lᵀh + Z)
        return np.array((l11 * z1, l21 * z1 + l22 * z2))

    def draw_precision(self, s: int, gaps: np.ndarray) -> np.ndarray:
        """Σ⁻¹ ~ Wishart(df + m, (df·spread·I + Σ(φᵢ − θ)(φᵢ − θ)ᵀ)⁻¹), by Bartlett's method."""
        (a, b), (_, c) = gaps.T.dot(gaps).tolist()
        ridge, (b21, b11, b22) = self.prior.df * self.prior.spread, self.bartlett[s]
        l11, l21, l22 = _inverse_root(a + ridge, b, c + ridge)
        r11, r21, r22 = l11 * b11, l21 * b11 + l22 * b21, l22 * b22  # Σ⁻¹ = RRᵀ
        return np.array(((r11 * r11, r11 * r21), (r11 * r21, r21 * r21 + r22 * r22)))


def _inverse_root(a: float, b: float, c: float) -> tuple[float, float, float]:
    """L₁₁, L₂₁ and L₂₂ of the Cholesky factor of the inverse of [[a, b], [b, c]]."""
    scale = math.sqrt(c * (a * c - b * b))
    return c / scale, -b / scale, 1.0 / math.sqrt(c)


def _checked_start(start: ArrayLike, m: int, n: int, nu: float, scale: float) -> np.ndarray:
    first = checked_start(start, 6 + 2 * m, n, positive=slice(2, 4))
    check_positive({"ν": min(nu, 1), "s": scale, "det Σ": first[3] * first[5] - first[4] ** 2})
    if scale > 30 or np.abs(first[6:]).max() > 50:
        raise SimulationError(
            "kinetics_log_scale", "Clearance and volume are on a log scale: keep the step up to 30 and starts up to 50."
        )
    return first


def _as_chain(record: list[tuple], first: np.ndarray, log_u: np.ndarray) -> Chain:
    *columns, proposals, ratios, weights = zip(*record, strict=True)
    theta, sigma2, precision, phi, log_ratio = map(np.array, (*columns, ratios))
    n, m, kept = len(phi), phi.shape[1], slice(RECORDED_SWEEPS)
    a, b, _, c = precision.reshape(n, 4).T
    covariance = (np.array([c, -b, a]) / (a * c - b * b)).T
    moved = log_u < log_ratio
    return Chain(
        draws=np.column_stack([theta, np.sqrt(sigma2), covariance, phi.reshape(n, -1)]),
        start=first,
        accepted=moved[:, 0],
        evaluations=(n + 1) * m,
        steps={
            "moved": moved,
            "proposal": np.array(proposals[kept]),
            "log_ratio": log_ratio[kept].copy(),
            "u": np.exp(log_u[kept]),
            "weights": np.array(weights[kept]),
        },
        names=("θ1", "θ2", "σ", "Σ11", "Σ12", "Σ22", *(f"ln {v}{i + 1}" for i in range(m) for v in "CV")),
    )
