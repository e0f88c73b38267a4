"""The linear congruential generator z ← (az + c) mod M and its period, in exact integer arithmetic."""

import math
from collections import Counter
from dataclasses import dataclass
from numbers import Integral
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simlib import checks
from simlib._brief import Brief
from simlib.errors import SimulationError
from simlib.generators.primes import factors

# A generator's constant is no count: as a float it may have lost digits already, so it is refused.
Exact = int | np.integer

TOY = MappingProxyType({"a": 21, "c": 1, "m": 256})
RANDU = MappingProxyType({"a": 65539, "c": 0, "m": 2**31})
MINIMAL_STANDARD = MappingProxyType({"a": 16807, "c": 0, "m": 2**31 - 1})

_BLOCK = 1024
_BELOW_ONE = 1 - 2.0**-53


@dataclass(frozen=True, repr=False)
class Stream(Brief):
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


def lcg(n: int, a: int, c: int, m: Any, z: Any) -> list[Any]:
    """The n states of a linear congruential generator that follow z. Each, divided by m, is a uniform."""
    states = []
    for _ in range(n):
        z = (a * z + c) % m  # multiply, add, and keep the remainder
        states.append(z)
    return states


def pcg64(n: int, c: int, z: int) -> list[float]:
    """NumPy's own uniforms: a congruential generator of 128 bits, whose states are scrambled on the way out."""
    a = 47026247687942121848144207491837523525
    uniforms = []
    for state in lcg(n, a, c, 2**128, z):
        folded = (state >> 64) ^ (state % 2**64)  # the upper half, exclusive-or the lower half
        turn = state >> 122  # the top six bits say how far to rotate it
        rotated = ((folded >> turn) | (folded << (64 - turn))) % 2**64
        uniforms.append((rotated >> 11) / 2**53)  # a float holds 53 bits
    return uniforms


@checks.public
def congruential(n: int, *, a: Exact, c: Exact, m: Exact, start: Exact) -> Stream:
    """n steps of z ← (az + c) mod M from z₀ = `start`, exact for any modulus up to 2⁶⁴.

    >>> congruential(4, a=5, c=1, m=16, start=1).states.tolist()
    [6, 15, 12, 13]
    >>> int(congruential(10_000, **MINIMAL_STANDARD, start=1).states[-1])
    1043618065
    """
    a, c, m, z = checked_constants(a, c, m, start)
    if n < 1:
        raise SimulationError("generator_steps", "The number of steps must be a whole number from 1, not {n}.", n=n)
    states = _in_blocks(n, a, c, m, z)
    return Stream(states, np.minimum(states / float(m), _BELOW_ONE))


def period(*, a: Exact, c: Exact, m: Exact, start: Exact) -> Period:
    """The exact period of z ← (az + c) mod M from `start`, found without running through it.

    >>> period(**RANDU, start=1).length == 2**29
    True
    """
    return _period(*checked_constants(a, c, m, start))


def _period(a: int, c: int, m: int, start: int) -> Period:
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


def checked_constants(a: Exact, c: Exact, m: Exact, start: Exact = 0) -> tuple[int, int, int, int]:
    """The same numbers as Python integers, which can't overflow."""
    if not isinstance(m, Integral) or not 2 <= int(m) <= 2**64:
        raise SimulationError("generator_modulus", "M must be a whole number from 2 to 2⁶⁴, not {m}.", m=str(m))
    for name, value in (("a", a), ("c", c), ("z₀", start)):
        if not isinstance(value, Integral) or not 0 <= int(value) < int(m):
            raise SimulationError(
                "generator_constant",
                "{name} must be a whole number from 0 to M − 1 = {most}, not {value}.",
                name=name,
                most=str(int(m) - 1),
                value=str(value),
            )
    return int(a), int(c), int(m), int(start)


def _leap(k: int, a: int, c: int, m: int) -> tuple[int, int]:
    """k steps are one step with multiplier aᵏ and increment c·(1 + a + … + aᵏ⁻¹)."""
    if a == 0:
        return (0, c) if k else (1, 0)
    total = k if a == 1 else (pow(a, k, m * (a - 1)) - 1) // (a - 1)
    return pow(a, k, m), c * total % m


class _PowerOfTwo:
    """A modulus that takes an array's remainder by masking its bits, which works even for 2⁶⁴."""

    __array_ufunc__ = None  # so that NumPy leaves `array % self` to __rmod__

    def __init__(self, m: int) -> None:
        self.mask = np.uint64(m - 1)

    def __rmod__(self, z: NDArray[np.uint64]) -> NDArray[np.uint64]:
        return z & self.mask


def _in_blocks(n: int, a: int, c: int, m: int, z: int) -> NDArray[np.uint64]:
    """n states: a block of them one by one, and then the generator that leaps a block, fed all of those at once."""
    # 64-bit products are exact up to M = 2³², and what they lose beyond is a multiple of any power-of-two M.
    power_of_two = m.bit_count() == 1
    fits = power_of_two or m <= 2**32
    first = np.array(lcg(min(n, _BLOCK), a, c, m, z), dtype=np.uint64 if fits else object)
    later = lcg((n - 1) // _BLOCK, *_leap(_BLOCK, a, c, m), _PowerOfTwo(m) if power_of_two else m, first)
    return np.concatenate([first, *later])[:n].astype(np.uint64, copy=False)
