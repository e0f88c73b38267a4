"""What a target takes from the tree of a formula: a fast log density, and guides to its edges and peaks."""

import math
from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np

from simlib.formula import Formula
from simlib.formula.derivatives import derivative
from simlib.formula.programs import Program
from simlib.formula.tree import Node, fold, make, walk, where
from simlib.target.density import Density, Guide
from simlib.target.zeros import common_zeros

_COMPARISONS = {"<", "<=", ">", ">=", "max", "min"}
_BREAK_AT_ZERO = {"abs", "sign", "sqrt", "cbrt", "log", "log10", "log2", "pow"}
_TURN_AT_ZERO = {"square", "whole_pow", "cosh", "tanh", "atan", "erf", "erfc", "ndtr"}
_MOST_GUIDES = {1: 60, 2: 10}  # by the number of variables that they use


def float_log(formula: Formula) -> Callable[..., float]:
    """The formula's logarithm on floats, with −inf for nan built in: a wrapper would slow every step of a chain."""
    log = formula._log.roots[0]
    return Program(where(make("==", log, log), log, -math.inf), len(formula.variables)).on_floats


def density_of(formula: Formula) -> Density:
    """The formula, with the parts of it whose zeros are worth a look: those that can end the support first."""
    nodes = walk(formula._value.roots[0])
    parts = [node.args[0] - node.args[1] for node in nodes if node.op in _COMPARISONS]
    parts += [node.args[0] for node in nodes if node.op in _BREAK_AT_ZERO]
    parts += [1 - node.args[0] * node.args[0] for node in nodes if node.op in ("asin", "acos", "atanh")]
    parts += [node.args[0] for node in nodes if node.op in _TURN_AT_ZERO]
    parts += [node.args[1] for node in nodes if node.op == "div"]
    # In a sum, one term's peak can be invisible from a short way off.
    in_sums = walk(*(node for node in nodes if node.op in ("add", "sub", "max")))
    parts += [node.args[0] for node in in_sums if node.op == "exp"]
    guides: dict[object, Guide] = {}
    for part in parts:
        axes = _axes(part)
        if part.args and sum(len(g.axes) == len(axes) for g in guides.values()) < _MOST_GUIDES.get(len(axes), 0):
            program = Program(part, len(formula.variables))
            guides.setdefault(tuple(program.steps), Guide(program, axes))
    corners = _corners([g.function for g in guides.values() if len(g.axes) == 2]) if len(formula.variables) == 2 else ()
    return Density(formula.variables, formula.log, formula, formula.constants, tuple(guides.values()), corners)


def _corners(guides: list[Any]) -> tuple[tuple[float, ...], ...]:
    """Where two guides are both zero, and where one has its extreme: a small support far away is near one of those."""
    slopes = [[Program(derivative(guide.roots[0], axis), 2) for axis in (0, 1)] for guide in guides]
    with np.errstate(all="ignore"):
        return tuple(tuple(point) for f, g in [*combinations(guides[:6], 2), *slopes] for point in common_zeros(f, g))


def _axes(root: Node) -> frozenset[int]:
    return fold(root, "axes", lambda node, parts: frozenset([node.value] * (node.op == "variable")).union(*parts))
