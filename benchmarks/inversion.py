"""A million draws by closed-form inversion, beside the bare NumPy expression. Run: python -m benchmarks.inversion"""

from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.timing import cpu_seconds, report
from simlib import inversion

N = 1_000_000

# Each law: its parameters, and the expression that one would type by hand.
CASES: list[tuple[Callable[..., Any], dict[str, Any], Callable[[Any], Any]]] = [
    (inversion.exponential, {"rate": 2}, lambda u: -np.log(1 - u) / 2),
    (inversion.exponential, {"rate": 2, "simplified": True}, lambda u: -np.log(u) / 2),
    (inversion.cauchy, {"scale": 2}, lambda u: 2 * np.tan(np.pi * (u - 0.5))),
    (inversion.triangular, {"a": 2}, lambda u: 2 * (1 - np.sqrt(1 - u))),
    (inversion.pareto, {"shape": 3, "minimum": 2}, lambda u: 2 / (1 - u) ** (1 / 3)),
    (inversion.weibull, {"shape": 3, "rate": 2}, lambda u: (-np.log(1 - u)) ** (1 / 3) / 2),
    (inversion.laplace, {"rate": 2}, lambda u: -np.sign(u - 0.5) * np.log(1 - 2 * np.abs(u - 0.5)) / 2),
    (inversion.geometric, {"p": 0.3}, lambda u: np.ceil(np.log(1 - u) / np.log(0.7))),
]


def compare(quantile: Callable[..., Any], parameters: dict[str, Any], bare: Callable[[Any], Any]) -> None:
    rng = np.random.default_rng(1)
    ours = cpu_seconds(lambda: inversion.draw(quantile, N, rng=rng, **parameters), repeats=15)
    theirs = cpu_seconds(lambda: bare(rng.random(N)), repeats=15)
    name = quantile.__name__ + (", simplified" if parameters.get("simplified") else "")
    report(f"Inversion, {name}: time / bare NumPy's", ours / theirs, at_most=1.5)


def main() -> None:
    for case in CASES:
        compare(*case)


if __name__ == "__main__":
    main()
