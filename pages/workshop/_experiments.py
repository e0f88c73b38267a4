"""The programs of the gallery, and what theory says of them at any values of their constants."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
from scipy import special, stats

from simlib import language

FUNCTION_OF_A_MEAN = """n = 100
x = rnorm(n, mean = 5)
m = mean(x)
t = exp(m)"""

COVERAGE = """n = 20
x = rchisq(n, 2)
bound = (n - 1)*var(x)/qchisq(0.05, n - 1)
covered = bound > 4"""

POWER = """n = 20
delta = 0.5
x = rnorm(n, mean = delta)
t = sqrt(n)*mean(x)/sd(x)
reject = abs(t) > qt(0.975, n - 1)"""

FITTED_TEST = """limit = 0.1588
x = sort(rnorm(30))
u = pnorm(x, mean(x), sd(x))
D = max(pmax((1:30)/30 - u, u - (0:29)/30))
reject = D > limit"""

THINNING = """t = cumsum(rexp(60, 3))
N = sum(t <= 2*pi & runif(60) < cos(t)^2)
few = N <= 5"""

PLANE = """x = runif(1, -1, 1)
y = runif(1, -1, 1)
given(runif(1) < (2 - x^2 - y^2)/2)"""

INVERSE = """u = runif(1)
x = sqrt(-2*log(u))"""

BIRTHDAYS = """people = 23
day = sample(365, people, replace = TRUE)
shared = any(duplicated(day))"""

MONTY_HALL = """car = sample(3, 1)
opened = ifelse(car == 1, sample(2:3, 1), 5 - car)
given(opened == 3)
switching_wins = car == 2"""

MATCHES = """cards = 52
deck = sample(cards)
matches = sum(deck == 1:cards)"""

BUFFON = """needle = 0.8
distance = runif(1, 0, 0.5)
angle = runif(1, 0, pi)
crosses = distance < needle*sin(angle)/2"""

POSTERIOR = """tosses = 10
heads = 7
p = runif(1)
given(rbinom(1, tosses, p) == heads)"""

BOOTSTRAP = """resample = sample(waiting, replace = TRUE)
m = mean(resample)"""

RATIO = """z = rnorm(2)
ratio = z[1]/z[2]"""

FAR_TAIL = """limit = 4.0
z = rnorm(1)
far = z > limit"""


@dataclass(frozen=True)
class Known:
    """For some quantities, a frozen SciPy law, or else the mean and sd. `kept` is the chance of passing every given."""

    laws: Mapping[str, Any] = field(default_factory=dict)
    moments: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    kept: float = math.nan

    def exact(self, name: str, level: float) -> dict[str, float]:
        """By summary. A quantile of whole numbers is left out, since a sample's may be a whole step from it."""
        if name not in self.laws:
            return dict(zip(("mean", "sd"), self.moments.get(name, ()), strict=False))
        law = self.laws[name]
        found = {"mean": float(law.mean()), "sd": float(law.std())}
        if hasattr(law, "pdf"):
            quantiles = law.ppf([0.5, (1 - level) / 2, (1 + level) / 2]).tolist()
            found |= dict(zip(("median", "low", "high"), quantiles, strict=True))
        return found


def _function_of_a_mean(n: float) -> Known:
    return Known({"m": stats.norm(5, n**-0.5), "t": stats.lognorm(n**-0.5, scale=math.exp(5))})


def _power(n: float, delta: float) -> Known:
    """The square of t has a noncentral F law."""
    limit = special.stdtrit(n - 1, 0.975)
    return Known({"reject": stats.bernoulli(1 - special.ncfdtr(1, n - 1, n * delta**2, limit**2))})


def _thinning() -> Known:
    count = stats.poisson(3 * math.pi)
    return Known({"N": count, "few": stats.bernoulli(count.cdf(5))})


def _plane() -> Known:
    return Known(moments=dict.fromkeys("xy", (0.0, math.sqrt(4 / 15))), kept=2 / 3)


def _birthdays(people: float) -> Known:
    return Known({"shared": stats.bernoulli(1 - np.prod(1 - np.arange(min(people, 366)) / 365))})


def _buffon(needle: float) -> Known:
    """A needle longer than the gap between lines always crosses one once it is steep enough."""
    steep = math.asin(1 / needle) if needle > 1 else math.pi / 2
    chance = 2 / math.pi * (max(needle, 0) * (1 - math.cos(steep)) + math.pi / 2 - steep)
    return Known({"crosses": stats.bernoulli(chance)})


def _posterior(tosses: float, heads: float) -> Known:
    return Known({"p": stats.beta(heads + 1, tosses - heads + 1)}, kept=1 / (tosses + 1))


_THEORY: dict[str, Callable[..., Known]] = {
    FUNCTION_OF_A_MEAN: _function_of_a_mean,
    POWER: _power,
    THINNING: _thinning,
    PLANE: _plane,
    INVERSE: lambda: Known({"u": stats.uniform(), "x": stats.rayleigh()}),
    BIRTHDAYS: _birthdays,
    MONTY_HALL: lambda: Known({"switching_wins": stats.bernoulli(2 / 3)}, kept=1 / 2),
    MATCHES: lambda cards: Known(moments={"matches": (1.0, float(cards >= 2))}),
    BUFFON: _buffon,
    POSTERIOR: _posterior,
    RATIO: lambda: Known({"ratio": stats.cauchy()}),
    FAR_TAIL: lambda limit: Known({"z": stats.norm(), "far": stats.bernoulli(special.ndtr(-limit))}),
}


def _outline(text: str) -> tuple[str, ...]:
    """The statements, without their spaces, their comments or the values of their constants."""
    program = language.Program(text)
    blanked = language.Program(program.rewritten({constant.name: 0 for constant in program.constants}))
    return tuple("".join(line.text.split()) for line in blanked.lines())


@cache
def _theory_by_outline() -> dict[tuple[str, ...], Callable[..., Known]]:
    return {_outline(text): theory for text, theory in _THEORY.items()}


def known(program: language.Program, columns: Mapping[str, Any]) -> Known:
    """What is known of a program that has run: nothing, unless it is one of the gallery's and uses no data."""
    theory = None if columns else _theory_by_outline().get(_outline(program.text))
    return theory(**{constant.name: constant.value for constant in program.constants}) if theory else Known()
