"""Each F⁻¹ that has a closed form, and the simplified form that gives other draws of the same law."""

import numpy as np

from simlib.inversion._common import Array


def exponential_quantile(u: Array, rate: float) -> Array:
    """The x that solves u = 1 - exp(-rate x)."""
    return -np.log(1 - u) / rate


def exponential_simplified(u: Array, rate: float) -> Array:
    """Exponential draws: the quantile -ln(1 - u)/rate with u in place of 1 - u, which is just as uniform."""
    return -np.log(u) / rate


def cauchy_quantile(u: Array, scale: float) -> Array:
    """The x that solves u = 1/2 + arctan(x/scale)/pi."""
    return scale * np.tan(np.pi * (u - 0.5))


def cauchy_simplified(u: Array, scale: float) -> Array:
    """The Cauchy quantile without its 1/2: the tangent has period pi, so the law is the same."""
    return scale * np.tan(np.pi * u)


def triangular_quantile(u: Array, a: float) -> Array:
    """The x that solves u = 1 - (1 - x/a)^2."""
    return a * (1 - np.sqrt(1 - u))


def triangular_simplified(u: Array, a: float) -> Array:
    """The triangular quantile with u in place of 1 - u, which is just as uniform."""
    return a * (1 - np.sqrt(u))


def pareto_quantile(u: Array, shape: float, minimum: float) -> Array:
    """The x that solves u = 1 - (minimum/x)^shape."""
    return minimum / (1 - u) ** (1 / shape)


def pareto_simplified(u: Array, shape: float, minimum: float) -> Array:
    """The Pareto quantile with u in place of 1 - u, which is just as uniform."""
    return minimum / u ** (1 / shape)


def weibull_quantile(u: Array, shape: float, rate: float) -> Array:
    """The x that solves u = 1 - exp(-(rate x)^shape)."""
    return (-np.log(1 - u)) ** (1 / shape) / rate


def weibull_simplified(u: Array, shape: float, rate: float) -> Array:
    """The Weibull quantile with u in place of 1 - u, which is just as uniform."""
    return (-np.log(u)) ** (1 / shape) / rate


def laplace_quantile(u: Array, rate: float) -> Array:
    """The x that solves u = F(x), where each tail beyond x holds exp(-rate |x|)/2."""
    tail = np.minimum(u, 1 - u)
    size = -np.log(2 * tail) / rate
    return np.sign(u - 0.5) * size  # negative below the median
