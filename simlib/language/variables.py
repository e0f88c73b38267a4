"""The random variables of a model: their laws, perhaps truncated, and the free scale on which unknowns are sampled."""

import math
from dataclasses import dataclass

import numpy as np

from simlib.language.distributions import Distribution
from simlib.language.graph import Graph, Term, apply, log, spread
from simlib.language.messages import Refusal
from simlib.language.parser import Statement
from simlib.language.values import Groups


def is_infinite(bound: Term) -> bool:
    return bound.fixed and bool(np.isinf(bound.value).all())


def tighter(op: str, a: Term, b: Term) -> Term:
    """The "max" of two lower bounds, or the "min" of two upper ones."""
    if is_infinite(a):
        return b
    return a if is_infinite(b) else apply(op, a, b)


@dataclass(frozen=True)
class Truncated:
    """A law kept between `low` and `high`, ends included. With no `law` it is flat."""

    law: Distribution | None
    low: Term
    high: Term

    @property
    def graph(self) -> Graph:
        return self.low.graph

    @property
    def whole(self) -> bool:
        return self.law is not None and self.law.law.whole

    @property
    def terms(self) -> list[Term]:
        return [*(self.law.parameters if self.law else ()), self.low, self.high]

    @property
    def is_cut(self) -> bool:
        return not (is_infinite(self.low) and is_infinite(self.high))

    @property
    def is_proper(self) -> bool:
        return self.law is not None or not (is_infinite(self.low) or is_infinite(self.high))

    def support(self) -> tuple[Term, Term]:
        if self.law is None:
            return self.low, self.high
        low, high = self.law.support()
        return tighter("max", low, self.low), tighter("min", high, self.high)

    def _below(self) -> Term:
        """The last point that is cut off on the left."""
        return apply("ceil", self.low) - 1 if self.whole else self.low

    def log_mass(self) -> Term:
        """The logarithm of the probability that truncation keeps, taken from the nearer tail."""
        if self.law is None or not self.is_cut:
            return self.graph.constant(0)
        tail = self.law.tail
        if is_infinite(self.high):
            return tail(self._below(), upper=True, logarithm=True)
        if is_infinite(self.low):
            return tail(self.high, logarithm=True)
        before = tail(self._below())
        from_the_right = tail(self._below(), upper=True) - tail(self.high, upper=True)
        return log(apply("where", apply(">", before, 0.5), from_the_right, tail(self.high) - before))

    def log_inside(self, x: Term) -> Term:
        mass = self.log_mass()
        if mass.fixed and not np.isfinite(mass.value).all():
            raise Refusal("bounds")
        return self.law.log_inside(x) - mass if self.law else spread(mass, x.size)

    def valid(self) -> Term:
        return self.law.valid(thorough=False) if self.law else self.graph.constant(1)

    def holds(self, x: Term) -> Term:
        inside = self.law.holds(x) if self.law else self.graph.constant(1)
        if not is_infinite(self.low):
            inside &= apply(">=", x, self.low)
        if not is_infinite(self.high):
            inside &= apply("<=", x, self.high)
        return inside

    def draw(self, size: int) -> Term:
        """Draws, by inversion if the law is truncated. An improper law gives nan."""
        if self.law and not self.is_cut:
            return self.law.draw(size)
        u = Distribution.given(self.graph, "unif", {}).draw(size)
        if self.law is None:
            return self.low + (self.high - self.low) * u if self.is_proper else u * math.nan
        share = u * apply("exp", self.log_mass())
        if is_infinite(self.low):
            return self.law.quantile(share)
        beyond = 0 if is_infinite(self.high) else self.law.tail(self.high, upper=True)
        before = self.law.tail(self._below())
        from_the_right = self.law.quantile(share + beyond, upper=True)
        if is_infinite(self.high):
            return from_the_right
        return apply("where", apply(">", before, 0.5), from_the_right, self.law.quantile(before + share))


@dataclass(frozen=True, eq=False)
class Factor:
    """A statement's share of the log density: `log` for each entry, which counts where `possible` is 1."""

    name: str
    statement: Statement
    log: Term
    possible: Term

    def pointwise(self) -> Term:
        return apply("where", self.possible, self.log, -math.inf)


@dataclass(frozen=True, eq=False)
class Observed:
    name: str
    statement: Statement
    law: Truncated
    value: Term


@dataclass(frozen=True, eq=False)
class Unknown:
    """An unknown whose `value` lies between `low` and `high`, whatever its `free` coordinates are.

    A whole number is its own free coordinate.
    """

    name: str
    statement: Statement
    law: Truncated
    free: Term
    low: Term
    high: Term
    groups: Groups | None

    @property
    def size(self) -> int:
        return self.free.size

    @property
    def transform(self) -> str:
        """Which ends the transformation keeps it within: "low", "high", "both" or ""."""
        if self.law.whole or (is_infinite(self.low) and is_infinite(self.high)):
            return ""
        return "low" if is_infinite(self.high) else "high" if is_infinite(self.low) else "both"

    @property
    def value(self) -> Term:
        match self.transform:
            case "low":
                return self.low + apply("exp", self.free)
            case "high":
                return self.high - apply("exp", self.free)
            case "both":
                return self.low + (self.high - self.low) * apply("expit", self.free)
        return self.free

    def log_jacobian(self) -> Term:
        if self.transform == "both":
            return log(self.high - self.low) + apply("log_expit", self.free) + apply("log_expit", -self.free)
        return self.free if self.transform else self.free.graph.constant(0)

    def freed(self, x: Term) -> Term:
        """The free coordinates that give the value x; nan if it is out of bounds."""
        match self.transform:
            case "low":
                return log(x - self.low)
            case "high":
                return log(self.high - x)
            case "both":
                return apply("logit", (x - self.low) / (self.high - self.low))
        return x

    def factor(self) -> Factor:
        possible = self.law.valid() & (self.law.holds(self.value) if self.law.whole else 1)
        return Factor(self.name, self.statement, self.law.log_inside(self.value) + self.log_jacobian(), possible)
