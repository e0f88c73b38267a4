"""The generators that both labs offer."""

import math

import numpy as np

from simlib import generators
from simulario import Choice, Integer, Param

PRESETS = {"toy": generators.TOY, "randu": generators.RANDU, "minimal-standard": generators.MINIMAL_STANDARD}
FEW_PLANES = 100


def generator_params(default: str) -> dict[str, Param]:
    typed = {"generator": "typed"}
    return {
        "generator": Choice(default, (*PRESETS, "pcg64", "typed")),
        "a": Integer(137, 0, 2**64 - 1, field=True, when=typed),
        "c": Integer(187, 0, 2**64 - 1, field=True, when=typed),
        "m": Integer(2**16, 2, 2**64, field=True, when=typed),
    }


def constants_of(generator: str, a: int, c: int, m: int) -> dict[str, int]:
    """The constants a, c and m; none for PCG64, which is NumPy's own."""
    return {"a": a, "c": c, "m": m} if generator == "typed" else dict(PRESETS.get(generator, {}))


def random_start(m: int, rng: np.random.Generator) -> int:
    """A start that shares no factor with m, as a multiplicative generator needs for its longest period."""
    z = int(rng.integers(1, m, dtype=np.uint64))
    return next(start for start in range(z, m) if math.gcd(start, m) == 1)


def generator_formula(generator: str, a: int, c: int, m: int) -> str:
    if not (constants := constants_of(generator, a, c, m)):
        return ""
    a, c, m = constants.values()
    power = (m + 1).bit_length() - 1
    modulus = {2**power: f"2^{{{power}}}", 2**power - 1: f"(2^{{{power}}} - 1)"}.get(m, m) if m > 9999 else m
    return rf"z \leftarrow {f'({a}z + {c})' if c else f'{a}z'} \bmod {modulus}"
