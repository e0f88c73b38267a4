"""Fuzz the formula reader under caps on time and memory, and compare its speed with plain Python and NumPy.

    python -m benchmarks.fuzz_formula [SECONDS] [SEED]

Exits with 1, after showing the shortest example of each kind of fault, if it finds any.
"""

import math
import random
import sys
import warnings
from collections.abc import Callable

import numpy as np

from benchmarks.fuzzing import fuzz
from benchmarks.timing import cpu_seconds, report
from simlib import Formula, FormulaError
from simlib.formula.functions import FUNCTIONS
from simlib.formula.meaning import meaning
from simlib.formula.parser import parse
from simlib.formula.programs import Program
from simlib.formula.tree import walk

SLOW_SECONDS = 2.0

PIECES = [
    *"xxxyye0129.,;+-*/^()()[]{}|!<>=_ \n\\$&'\"²³⁻¹ˣ₁√π·−≤∞½θ٣\x00\u200b\ud800",
    *("**", "1e", "1e308", "9^9", "np.", "f(x)=", "__import__", "lambda", "(x>0)", "exp(", "sin ", "0,5", *FUNCTIONS),
]
LEAVES = ["x", "x", "x", "y", "y", "0", "1", "2", "3", "0.5", "-1", "-2.5", "pi", "e", "1000"]
SHAPES = [
    *("({} + {})", "({} - {})", "({})*({})", "({})/({})", "({})^({})", "-({})", "({})^2", "({})^3", "({})^-0.5"),
    *("exp({})", "exp(-({})^2)", "({})*({} > {})", "({} < {} <= {})", "abs({})", "log({})", "sqrt({})"),
]
ORDINARY = [(0.37, 1.21), (-0.83, 0.59), (2.43, -1.67), (0.71, 0.13)]
AWKWARD = [(0.0, 0.0), (1.0, -1.0), (-2.0, 3.0), (800.0, -800.0), (1e200, 1e-200), (math.inf, -math.inf), (math.nan, 1)]


def random_formula(rng: random.Random, depth: int) -> str:
    if depth == 0 or rng.random() < 0.1:
        return rng.choice(LEAVES)
    if rng.random() < 0.65:
        shape = rng.choice(SHAPES)
    else:
        name = rng.choice(list(FUNCTIONS))
        shape = f"{name}({', '.join(['{}'] * rng.choice(FUNCTIONS[name].counts[:3]))})"
    return shape.format(*(random_formula(rng, depth - 1) for _ in range(shape.count("{}"))))


def random_text(rng: random.Random) -> str:
    """A sound formula, a damaged one, loose pieces, or a short pattern repeated up to the limits."""
    text, kind = random_formula(rng, rng.randint(1, 4)), rng.random()
    if kind < 0.5:
        return text
    if kind < 0.7:
        at = rng.randrange(len(text))
        return text[:at] + rng.choice(PIECES) + text[at + rng.randint(0, 2) :]
    if kind < 0.98:
        return "".join(rng.choices(PIECES, k=rng.randint(0, 8)))
    if kind < 0.99:
        unit = random_formula(rng, 1) + rng.choice("+-*/^")
        return unit * (499 // len(unit)) + "x"
    pattern, text = random_formula(rng, 2).replace("exp", "e^"), "x"
    for _ in range(30):
        longer = pattern.replace("x", text, 1)
        text = longer if len(longer) <= 500 else text
    return text


def faults(text: str) -> list[str]:
    """The promises that this text breaks."""
    try:
        f = Formula(text, ("x", "y"))
    except FormulaError as error:
        return [] if str(error) and 0 <= error.position <= len(text) else ["the error points outside the text"]
    found = [] if f.latex and all(map(math.isfinite, f.constants)) else ["no LaTeX, or a constant that is not finite"]
    points = ORDINARY + AWKWARD
    for name in ("__call__", "log", "gradient", "log_gradient"):
        on_floats = getattr(f, "scalar" if name == "__call__" else f"scalar_{name}")
        each = [on_floats(*point) for point in points]
        together = np.transpose(getattr(f, name)(*np.transpose(points)))
        if any(type(value) is not float for row in each for value in (row if isinstance(row, tuple) else [row])):
            found.append(f"{name} gives something other than floats")
        elif not all(_paths_agree(on_floats, *case) for case in zip(points, together, strict=True)):
            found.append(f"{name} differs between floats and arrays")
    parts = Program(tuple(map(meaning, walk(parse(text, f.variables)))), 2, far_only=True).on_floats
    for point in ORDINARY:
        if not _log_agrees(f, point):
            found.append("log differs from the log of the value")
        if any(size > 1e12 or 0 < size < 1e-12 for size in map(abs, parts(*point))):
            continue  # the chain rule meets 0·∞, or loses every digit, as in dt(1, x^1000)
        if not _slopes_agree(f.scalar, f.scalar_gradient, point):
            found.append("gradient differs from finite differences")
        if not _slopes_agree(f.scalar_log, f.scalar_log_gradient, point):
            found.append("log_gradient differs from finite differences")
    return found


def _close(a: object, b: object, tolerance: float = 1e-6) -> bool:
    with np.errstate(all="ignore"):
        return np.allclose(np.asarray(a), np.asarray(b), rtol=tolerance, atol=tolerance, equal_nan=True)


def _is_steady(function: Callable[..., object], point: tuple[float, float]) -> bool:
    """Whether rounding leaves the function alone here. It does not in sin(exp(100x)), so no two methods agree."""
    nearby = [(point[0] * (1 + k * 1e-13), point[1] * (1 - k * 3e-13)) for k in (-2, -1, 1, 2, 3)]
    return all(_close(function(*point), function(*near), 1e-8) for near in nearby)


def _paths_agree(on_floats: Callable[..., object], point: tuple[float, float], on_arrays: object) -> bool:
    return _close(on_floats(*point), on_arrays) or not _is_steady(on_floats, point)


def _log_agrees(f: Formula, point: tuple[float, float]) -> bool:
    value, log = f.scalar(*point), f.scalar_log(*point)
    if abs(value) < 1e-9 or abs(value) > 1e300:
        return True  # the value has underflowed, cancelled or overflowed, and the log knows better
    steady = _is_steady(f.scalar, point) and _is_steady(f.scalar_log, point)
    return not steady or _close(log, math.log(value) if value > 0 else math.nan)


def _slopes_agree(function: Callable[..., float], gradient: Callable[..., tuple], point: tuple[float, float]) -> bool:
    x, y = point
    if not (abs(function(x, y)) < 1e4 and _is_steady(function, point)):
        return True
    coarse, fine = (
        [(function(x + h, y) - function(x - h, y)) / (2 * h), (function(x, y + h) - function(x, y - h)) / (2 * h)]
        for h in (1e-4, 1e-5)
    )
    trusted = all(map(math.isfinite, fine)) and _close(coarse, fine, 1e-5)
    return not trusted or _close(gradient(x, y), fine, 1e-4)


def attempt(text: str) -> None:
    with warnings.catch_warnings(action="error"):
        found = faults(text)
    assert not found, found


def speed() -> None:
    f = Formula("exp(-(x^2 y^2 + x^2 + y^2 - 8x - 8y)/2)", ("x", "y"))
    xs, ys = np.random.default_rng(1).normal(size=(2, 100_000))
    floats = xs.tolist(), ys.tolist()

    def peer(x: float, y: float) -> float:
        return -(x**2 * y**2 + x**2 + y**2 - 8 * x - 8 * y) / 2

    ours, theirs = (cpu_seconds(lambda g=g: sum(map(g, *floats))) for g in (f.scalar_log, peer))  # type: ignore[misc]
    report(f"Two hills, log density on floats ({ours * 10:.2f} µs): time / plain Python's", ours / theirs, at_most=1)
    ours, theirs = (cpu_seconds(lambda g=g: g(xs, ys)) for g in (f.log, peer))  # type: ignore[misc]
    report("Two hills, log density on arrays: time / plain NumPy's", ours / theirs)


def main(seconds: float = 30, seed: float = 1) -> None:
    speed()
    rng = random.Random(int(seed))
    fuzz(lambda: random_text(rng), attempt, seconds=seconds, seconds_each=SLOW_SECONDS)


if __name__ == "__main__":
    main(*map(float, sys.argv[1:3]))
