"""What a lab declares for its Code view: a program that needs only NumPy and SciPy."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from simlib import Formula


@dataclass(frozen=True)
class Written:
    """A formula, to be written out as a Python function of an array for each variable, or `of_point`."""

    formula: Formula
    kind: Literal["value", "log", "gradient", "log_gradient"] = "value"
    of_point: bool = False


@dataclass(frozen=True)
class Source:
    """Definitions that are Python already, such as `Experiment.python()` writes. Their imports join the others."""

    text: str


class Program:
    """The simlib function being taught, and the `recipe` whose body feeds it and prints the estimate.

    The recipe's arguments become assignments above that body. Each is taken from `values`, or else is `rng` or one of
    the lab's parameters. A value is plain data, an array, a dict of arrays, a `Written` formula, a `Source` or a
    function. An `if` that depends only on plain values is settled beforehand, so that the student sees just this
    run's branch.
    `plot` is the Matplotlib lines that end the exported script.
    """

    def __init__(self, algorithm: Callable[..., Any], recipe: Callable[..., None], /, *, plot: str, **values: Any):
        self.algorithm = algorithm
        self.recipe = recipe
        self.plot = plot
        self.values = values


def histogram_of(draws: str) -> str:
    """The `plot` of a density histogram. `draws` is an expression in the recipe's variables."""
    return f"plt.hist(np.ravel({draws}), bins=60, density=True)"
