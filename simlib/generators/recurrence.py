"""The linear congruential generator z ← (az + c) mod M and its period, in exact integer arithmetic."""

import math
from collections import Counter
from dataclasses import dataclass
from numbers import Integral
from types import MappingProxyType

import numpy as np
from numpy.typing import NDArray

from simlib.errors import SimulationError
from simlib.generators.primes import factors

TOY = MappingProxyType({"a": 21, "c": 1, "m": 256})
RANDU = MappingProxyType({"a": 65539, "c": 0, "m": 2**31})
MINIMAL_STANDARD = MappingProxyType({"a": 16807, "c": 0, "m": 2**31 - 1})

_ONE_BY_ONE = 1024
_BELOW_ONE = 1 - 2.0**-53


@dataclass(frozen=True)
class Stream:
    """The `states` z₁, z₂, … that follow the start, and the `uniforms` z/M in [0, 1)."""

    states: NDArray[np.uint64]
    uniforms: NDArray[np.float64]


@dataclass(frozen=True)
class Period:
    """After `tail` steps the states repeat every `length`. `longest` is the best that any multiplier can do.

    That is M if c > 0, reached exactly when the three conditions of Hull and Dobell hold: `coprime` (c and M share no
    factor), `primes_divide` (each prime of M divides a − 1) and `four_divides` (if 4 divides M, it divides a − 1).
    """

    length: int
    tail: int
    longest: int
    coprime: bool
    primes_divide: bool
    four_divides: bool


def congruential(n: int, *, a: int, c: int, m: int, start: int) -> Stream:
    """n steps of z ← (az + c) mod M from z₀ = `start`, exact for any modulus up to 2⁶⁴.

    >>> congruential(4, a=5, c=1, m=16, start=1).states.tolist()
    [6, 15, 12, 13]
    >>> int(congruential(10_000, **MINIMAL_STANDARD, start=1).states[-1])
    1043618065
    """
    a, c, m, z = checked_constants(a, c, m, start)
    if not isinstance(n, Integral) or n < 1:
        raise SimulationError("generator_steps", "The number of steps must be a whole number from 1, not {n}.", n=n)
    first = []
    for _ in range(min(n, _ONE_BY_ONE)):
        z = (a * z + c) % m
        first.append(z)
    states = _continued(first, n, a, c, m)
    return Stream(states, np.minimum(states / float(m), _BELOW_ONE))


def period(*, a: int, c: int, m: int, start: int) -> Period:
    """The exact period of z ← (az + c) mod M from `start`, found without running through it.

    >>> period(**RANDU, start=1).length == 2**29
    True
    """
    a, c, m, start = checked_constants(a, c, m, start)

    def after(steps: int, z: int) -> int:
        a_k, c_k = _leap(steps, a, c, m)
        return (a_k * z + c_k) % m

    # The period divides M·∏(p − 1) over the primes p of M: take out every factor that isn't needed.
    primes = factors(m)
    multiple = sum((factors(p - 1) for p in primes), Counter(primes))
    length = math.prod(multiple.elements())
    on_cycle = after(m.bit_length(), start)
    for p in multiple.elements():
        if after(length // p, on_cycle) == on_cycle:
            length //= p
    tail = next(t for t in range(m.bit_length() + 1) if after(t + length, start) == after(t, start))
    carmichael = math.lcm(*(2 ** (k - 2) if p == 2 and k > 2 else p ** (k - 1) * (p - 1) for p, k in primes.items()))
    return Period(
        length,
        tail,
        longest=m if c else carmichael,
        coprime=math.gcd(c, m) == 1,
        primes_divide=all((a - 1) % p == 0 for p in primes),
        four_divides=m % 4 != 0 or (a - 1) % 4 == 0,
    )


def checked_constants(a: int, c: int, m: int, start: int = 0) -> tuple[int, int, int, int]:
    """The same numbers as Python integers, which can't overflow."""
    if not isinstance(m, Integral) or not 2 <= m <= 2**64:
        raise SimulationError("generator_modulus", "M must be a whole number from 2 to 2⁶⁴, not {m}.", m=str(m))
    for name, value in (("a", a), ("c", c), ("z₀", start)):
        if not isinstance(value, Integral) or not 0 <= value < m:
            raise SimulationError(
                "generator_constant",
                "{name} must be a whole number from 0 to M − 1 = {most}, not {value}.",
                name=name,
                most=str(m - 1),
                value=str(value),
            )
    return int(a), int(c), int(m), int(start)


def _leap(k: int, a: int, c: int, m: int) -> tuple[int, int]:
    """k steps are one step with multiplier aᵏ and increment c·(1 + a + … + aᵏ⁻¹)."""
    if a == 0:
        return (0, c) if k else (1, 0)
    total = k if a == 1 else (pow(a, k, m * (a - 1)) - 1) // (a - 1)
    return pow(a, k, m), c * total % m


def _continued(first: list[int], n: int, a: int, c: int, m: int) -> NDArray[np.uint64]:
    """Extend a stream to n states, doubling it with each leap."""
    power_of_two = m & (m - 1) == 0
    # 64-bit products are exact up to M = 2³², and what they lose beyond is a multiple of any power-of-two M.
    z = np.array(first, dtype=np.uint64 if power_of_two or m <= 2**32 else object)
    while z.size < n:
        a_k, c_k = _leap(z.size, a, c, m)
        ahead = a_k * z[: n - z.size] + c_k
        z = np.concatenate([z, ahead & (m - 1) if power_of_two else ahead % m])
    return z.astype(np.uint64, copy=False)
