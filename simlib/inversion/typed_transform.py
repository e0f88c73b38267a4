"""A characteristic function that a student typed: whether it is one, and the law that it belongs to."""

import math
from collections.abc import Callable

import numpy as np

from simlib.distribution import Distribution
from simlib.errors import SimulationError
from simlib.inversion._common import Array, quiet
from simlib.inversion.gridded import fourier_inverse

_FREQUENCIES = np.geomspace(1e-6, 1e6, 1201)
_POINTS = 2**18
_WIDTHS = 128


@quiet
def checked_psi(real: Callable, imaginary: Callable) -> Callable[[Array], np.ndarray]:
    """ψ from its two parts, refused unless ψ(0) = 1, |ψ| ≤ 1 and ψ(−ω) is the conjugate of ψ(ω)."""
    at_zero = complex(real(0.0), imaginary(0.0))
    allowed = 1e-9
    if np.isnan(at_zero):  # as sin(w)/w is, whose limit counts
        at_zero = complex(real(1e-5), imaginary(1e-5))
        allowed = 1e-3
    if np.isnan(at_zero):
        raise SimulationError("psi_undefined", "ψ has no value at w = {w}.", w=0)
    if not abs(at_zero - 1) < allowed:
        value = f"{at_zero.real:.10g}" + (f" {at_zero.imag:+.4g}i" if at_zero.imag else "")
        raise SimulationError("psi_at_zero", "ψ(0) must be 1, and is {value}.", value=value)

    @quiet
    def psi(w: Array) -> np.ndarray:
        values = np.where(w == 0, 1, real(w) + 1j * imaginary(w))
        if np.isnan(values).any():
            where = float(np.ravel(w)[np.isnan(values).argmax()])
            raise SimulationError("psi_undefined", "ψ has no value at w = {w}.", w=where)
        return values

    w = _FREQUENCIES[_FREQUENCIES >= 1e-3][::10]  # nearer to 0, rounding spoils such formulas as (1 − cos w)/w²
    w = w[w <= 100]
    if np.abs(psi(-w) - psi(w).conj()).max() > 1e-6:
        raise SimulationError("psi_not_symmetric", "The real part of ψ must be even, and its imaginary part odd.")
    if not np.abs(psi(w)).max() < 1 + 1e-6:
        raise SimulationError("not_characteristic", "A characteristic function has |ψ(ω)| ≤ 1; this one doesn't.")
    return psi


def _width(psi: Callable) -> float:
    """About how far from 0 the law reaches: one over the frequency at which ψ has moved well away from 1."""
    for w in np.array_split(_FREQUENCIES, 60):
        moved = np.abs(psi(w) - 1) > 0.5
        if moved.any():
            return 1 / w[moved.argmax()]
    raise SimulationError("psi_not_fading", "ψ doesn't fade as ω grows.")


@quiet
def law_of(psi: Callable) -> Distribution:
    """The law of ψ, from a very wide and fine grid. Its mean and variance are nan where the tails are too heavy."""
    reach = _WIDTHS * _width(psi)
    highest = math.pi * _POINTS / (2 * reach)
    if np.abs(psi(np.linspace(highest / 2, highest, 5000))).max() > 0.05:
        raise SimulationError("psi_not_fading", "ψ doesn't fade as ω grows.")
    # Adding a normal two cells wide leaves no ripples, so any negative density is the formula's own.
    blur = 6 / highest
    x, f = fourier_inverse(lambda w: psi(w) * np.exp(-((blur * w) ** 2) / 2), reach, _POINTS)
    step = x[1] - x[0]
    if not -step * f[f < 0].sum() < 1e-4:
        raise SimulationError("psi_negative_density", "The inverse of ψ is negative near {x}.", x=x[f.argmin()])

    p = f * step
    upto = np.maximum.accumulate(np.clip(np.cumsum(p), 0, 1))
    mean = float(p @ x)
    squares = p * (x - mean) ** 2
    variance = float(squares.sum()) - blur**2
    settled = abs(squares[np.abs(x) > reach / 2].sum()) < 1e-4 * variance

    def quantile(u: Array) -> Array:
        return np.interp(u, upto, x + step / 2)

    first, low, high, last = quantile(np.array([0.0005, 0.08, 0.92, 0.9995]))
    return Distribution(
        pdf=lambda at: np.interp(at, x, np.maximum(f, 0)),
        cdf=lambda at: np.interp(at, x + step / 2, upto),
        quantile=quantile,
        mean=round(mean, 9) if settled else math.nan,
        variance=variance if settled else math.nan,
        tail_index=math.inf if settled else 1,
        view=(max(first, low - 1.5 * (high - low)), min(last, high + 1.5 * (high - low))),
    )
