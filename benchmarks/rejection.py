"""Rejection beside a loop in R, and adaptive rejection beside SciPy's. Run: python -m benchmarks.rejection"""

import math
import tracemalloc
from collections.abc import Callable
from types import SimpleNamespace

import numpy as np
from scipy.stats import sampling

from benchmarks.timing import cpu_seconds, r_seconds, report
from simlib import Formula, Target, rejection

N = 1_000_000
Function = Callable[[float], float]

# The typed density; and for SciPy the density, its derivative, its mode and its support.
CASES: dict[str, tuple[str, Function, Function, float, tuple[float, float]]] = {
    "normal": (
        "exp(-x^2/2)",
        lambda x: math.exp(-x * x / 2),
        lambda x: -x * math.exp(-x * x / 2),
        0,
        (-math.inf, math.inf),
    ),
    "gamma": (
        "x^2 exp(-x) (x > 0)",
        lambda x: x * x * math.exp(-x),
        lambda x: (2 - x) * x * math.exp(-x),
        2,
        (0, math.inf),
    ),
    "Cauchy": ("1/(1 + x^2)", lambda x: 1 / (1 + x * x), lambda x: -2 * x / (1 + x * x) ** 2, 0, (-math.inf, math.inf)),
}


def compare(name: str, method: str) -> None:
    """SciPy is told the mode and the support, and uses its default scale. Ours reads the text and finds them."""
    (text, pdf, dpdf, mode, domain), rng = CASES[name], np.random.default_rng(1)
    law = SimpleNamespace(pdf=pdf, dpdf=dpdf)
    ours = cpu_seconds(lambda: rejection.adaptive(Target.from_formula(Formula(text)), N, method=method, rng=rng))
    theirs = cpu_seconds(
        lambda: sampling.TransformedDensityRejection(law, mode=mode, domain=domain, random_state=rng).rvs(N)
    )
    report(f"Adaptive rejection, {name}, {method}: time / SciPy's TDR", ours / theirs, at_most=3)


def against_r() -> None:
    """Normal draws under a Laplace envelope, one try at a time in R. The other samplers are timed against it too."""
    n = 100_000
    one_try = "x <- rexp(1) * sign(runif(1) - 0.5); if (log(runif(1)) < -x^2/2 - 0.5 + abs(x)) break"
    theirs = r_seconds(f"draws <- numeric({n})", f"for (i in 1:{n}) {{ repeat {{ {one_try} }}; draws[i] <- x }}", 1)
    f = Target.from_text("exp(-x^2/2)")
    rng = np.random.default_rng(1)
    samplers = {
        "Rejection": lambda: rejection.accept_reject(f, rejection.laplace(), n, rng=rng),
        "Adaptive rejection": lambda: rejection.adaptive(f, n, rng=rng),
        "Ratio of uniforms": lambda: rejection.ratio_of_uniforms(f, n, rng=rng),
    }
    for name, sampler in samplers.items():
        report(f"{name}, normal: speed / an R loop's", theirs / cpu_seconds(sampler), at_least=1)


def peak_bytes(c: float) -> int:
    tracemalloc.start()
    rejection.accept_reject(
        lambda x: -x * x / 2, rejection.laplace(), 100_000, log_c=math.log(c * 2.5066), rng=np.random.default_rng(1)
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    against_r()
    for name in CASES:
        for method in ("transformed",) if name == "Cauchy" else ("tangents", "secants", "transformed"):
            compare(name, method)
    report("Rejection: peak memory at 100 tries a draw / at 2", peak_bytes(100) / peak_bytes(2), at_most=1.1)


if __name__ == "__main__":
    main()
