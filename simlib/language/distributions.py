"""A law with its parameters given: its density, tails, quantiles and draws, as terms."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

import numpy as np

from simlib.language.graph import Graph, Operand, Source, Term, apply, common_size, log, spread
from simlib.language.kernels import undefined_where
from simlib.language.laws import ALTERNATIVES, LAWS, Law
from simlib.language.messages import Refusal

_HUGE = 1e15  # beyond this, floats skip whole numbers


def _is_whole(x: Term) -> Term:
    return apply("==", x, apply("floor", x))


def _between(low: Operand, x: Term, high: Operand) -> Term:
    return apply(">=", x, low) & apply("<=", x, high)


_RANGES: dict[str, Callable[[Term], Term]] = {
    "finite": lambda x: apply("<", apply("abs", x), math.inf),
    "positive": lambda x: apply(">", x, 0) & apply("<", x, math.inf),
    "mean": lambda x: _between(0, x, _HUGE),
    "probability": lambda x: _between(0, x, 1),
    "chance": lambda x: apply(">", x, 0) & apply("<=", x, 1),
    "count": lambda x: _between(0, x, _HUGE) & _is_whole(x),
    "whole": lambda x: _between(-_HUGE, x, _HUGE) & _is_whole(x),
}


def _check(term: Term, parameter: str, kind: str) -> None:
    if term.fixed and (wrong := term.value[_RANGES[kind](term).value != 1]).size:
        raise Refusal(f"parameter_{kind}", parameter=parameter, value=float(wrong[0]))


@dataclass(frozen=True)
class Distribution:
    graph: Graph
    name: str
    parameters: tuple[Term, ...]

    @classmethod
    def given(cls, graph: Graph, name: str, arguments: Mapping[str, Term]) -> "Distribution":
        """The law with these arguments and its defaults. A fixed parameter out of its range is refused."""
        law = LAWS[name]
        terms = {key: graph.constant(value) for key, value in law.defaults.items()} | dict(arguments)
        other, convert = ALTERNATIVES.get(name, ("", None))
        if convert and other in terms:
            _check(terms[other], other, "mean" if other == "mu" else "positive")
            first, last = law.parameters
            terms[last] = convert(terms[first], terms[other])
        for parameter, kind in law.parameters.items():
            _check(terms[parameter], parameter, kind)
        found = cls(graph, name, tuple(terms[parameter] for parameter in law.parameters))
        common_size(found.parameters)
        if (valid := found.valid()).fixed and valid.value.min() != 1:
            raise Refusal("bounds")
        return found

    @property
    def law(self) -> Law:
        return LAWS[self.name]

    def support(self) -> tuple[Term, Term]:
        low, high = self.law.support(*self.parameters)
        return self.graph.term(low), self.graph.term(high)

    def valid(self, thorough: bool = True) -> Term:
        """Whether the parameters are in range. Unless `thorough`, those whose form shows it aren't checked."""
        checks = [self.graph.constant(1)]
        for term, kind in zip(self.parameters, self.law.parameters.values()):
            is_evident = kind == "finite" or (kind, term.op) in (("positive", "exp"), ("probability", "expit"))
            if not term.fixed and (thorough or not is_evident):
                checks.append(_RANGES[kind](term))
        if self.name in ("unif", "dunif"):
            checks.append(apply("<=" if self.law.whole else "<", *self.parameters))
        return reduce(Term.__and__, checks)

    def holds(self, x: Term) -> Term:
        """Whether x is in the support."""
        low, high = self.support()
        inside = _is_whole(x) if self.law.whole else self.graph.constant(1)
        if not low.equals(-math.inf):
            inside &= apply(">" if self.law.open else ">=", x, low)
        if not high.equals(math.inf):
            inside &= apply("<=", x, high)
        return inside

    def log_inside(self, x: Term) -> Term:
        """The log density, for valid parameters and x in the support."""
        return spread(self.law.log_density(x, *self.parameters), common_size([x, *self.parameters]))

    def log_density(self, x: Term) -> Term:
        return self._if_valid(apply("where", self.holds(x), self.log_inside(x), -math.inf))

    def tail(self, x: Term, upper: bool = False, logarithm: bool = False) -> Term:
        """P(X ≤ x), or P(X > x)."""
        low, high = self.support()
        x = apply("floor", x + 1e-7) if self.law.whole else x
        never, always = (-math.inf, 0) if logarithm else (0, 1)
        p = self.law.tail(x, upper, *self.parameters)
        p = log(p) if logarithm else p
        if not low.equals(-math.inf):
            p = apply("where", apply(">=" if self.law.whole else ">", x, low), p, always if upper else never)
        if not high.equals(math.inf):
            p = apply("where", apply("<", x, high), p, never if upper else always)
        return self._if_valid(p)

    def quantile(self, p: Term, upper: bool = False) -> Term:
        if self.name in ("norm", "logis"):
            location, scale = self.parameters
            z = apply("ndtri" if self.name == "norm" else "logit", p)
            return self._if_valid(location + scale * (-z if upper else z))
        args = [p, *self.parameters]
        x = self.graph.make("quantile", partial(_quantile, self.law, upper), args, common_size(args), self.name)
        return self._if_valid(apply("max", x, self.support()[0]))

    def draw(self, size: int) -> Term:
        if (longest := common_size(self.parameters)) not in (1, size):
            raise Refusal("recycling", one=size, other=longest)
        args = [self.graph.source, self.valid(), *self.parameters]
        return self.graph.make("draw", partial(_draw, self.law, size), args, size)

    def _if_valid(self, term: Term) -> Term:
        return apply("where", self.valid(thorough=False), term, math.nan)


def _quantile(law: Law, upper: bool, p: np.ndarray, *parameters: np.ndarray) -> np.ndarray:
    from scipy import stats  # slow to import, and seldom needed

    if law.whole:  # SciPy's search may never end for a law that is spread so widely
        is_wide = reduce(np.logical_or, [(np.abs(x) > 1e9) | ((x > 0) & (x < 1e-9)) for x in parameters])
        p = np.where(is_wide, np.nan, p)
    name, args, keywords = law.scipy(*parameters)
    try:
        return getattr(getattr(stats, name), "isf" if upper else "ppf")(p, *args, **keywords)
    except OverflowError:
        return np.full(np.broadcast(p, *parameters).shape, np.nan)


def _draw(law: Law, size: int, source: Source, valid: np.ndarray, *parameters: np.ndarray) -> np.ndarray:
    """Draws for a batch, which are nan where the parameters are out of range."""
    wrong = valid != 1
    usable: list[Any] = []
    for values, (name, kind) in zip(parameters, law.parameters.items()):
        if wrong.any():
            values = np.where(wrong, 1 + (name == "max"), values)
        if kind in ("count", "whole"):
            values = values.astype(np.int64)
        usable.append(values.item() if values.size == 1 else values)
    try:
        draws = law.draw(source.rng, (source.rows, size), *usable)
    except (ValueError, OverflowError):  # the draws would be too large for NumPy
        return np.full((source.rows, size), np.nan)
    return undefined_where(wrong, np.asarray(draws, dtype=float))
