"""Runs plain Monte Carlo and the four ways of reducing its variance on one integrand, at equal costs."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from pages.integration._averages import misses
from pages.integration._cube import VARIABLES, cube_truth, held_against, on_its_variables, unit_cube
from simlib import Formula, SimulationError, integration
from simlib.callables import vectorised
from simlib.integration.quadrature import inherited_error
from simlib.progress import watched

METHODS = ("plain", "antithetic", "control", "stratified", "sobol")
SHOWN = 1024
REPEATS = 32


class Problem(NamedTuple):
    h: Callable[..., Any]
    truth: integration.Cubature
    control: Callable[..., Any]
    known: integration.Cubature


class Run(NamedTuple):
    truth: integration.Cubature
    by_size: dict[str, list[Any]]  # each method at n, n/2, n/4… evaluations
    repeated: list[str]  # the methods whose error at n comes from repeating them


@lru_cache(maxsize=32)
def prepared(integrand: str, control: str) -> Problem:
    """The integrand and the control, with any spare variable at ½, and what quadrature says of each."""
    h = on_its_variables(integrand, 1)
    full = Formula(control, variables=VARIABLES)

    @vectorised
    def c(*x: np.ndarray) -> np.ndarray:
        return full(*x, *[0.5] * (len(VARIABLES) - len(x)))

    known = integration.cubature(c, *unit_cube(h))
    if not (known.bounded and math.isfinite(known.exact)):
        raise SimulationError("control_unknown", "The control must be bounded, with an integral that quadrature finds.")
    if len(h.variables) > 1:
        return Problem(h, cube_truth(h), c, known)
    g = integration.on_unit_interval(h, 0, 1)
    return Problem(g, integration.Cubature(g.exact, integration.cubature(g, 0, 1).variance, True, g.error), c, known)


def compared(rng: np.random.Generator, integrand: str, control: str, n: int, whole: str) -> Run:
    """The method named `whole` keeps all its points."""
    problem = prepared(integrand, control)
    h, truth = problem.h, problem.truth
    cube = unit_cube(on_its_variables(integrand, 1))
    sizes = [2**k for k in range(n.bit_length() - 1, 5, -1)]
    methods: dict[str, Callable[..., integration.Integral]] = {
        "plain": integration.plain,
        "antithetic": integration.antithetic,
        "control": partial(integration.control_variate, control=problem.control, known=problem.known.exact),
        "stratified": integration.stratified,
        "sobol": integration.sobol,
    }
    by_size = {
        name: [methods[name](h, *cube, size, keep=n if name == whole else SHOWN, rng=rng) for size in sizes]
        for name in watched(methods)
    }
    inherited = inherited_error(truth, problem.known)
    by_size["control"] = [replace(one, std_error=math.hypot(one.std_error, inherited)) for one in by_size["control"]]

    # At a jump, all of a method's variance can lie in one cell, whose few points may happen to agree.
    fooled = [name for name in METHODS if misses(held_against(by_size[name][0], truth))]
    repeated = [] if "plain" in fooled else fooled
    for name in repeated:
        again = [methods[name](h, *cube, sizes[0], keep=0, rng=rng).estimate for _ in watched(range(REPEATS))]
        by_size[name][0] = replace(by_size[name][0], std_error=float(np.std(again, ddof=1)))
    return Run(truth, by_size, repeated)
