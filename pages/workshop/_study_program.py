"""The Code view of a typed experiment: the student's lines as Python, and the loop that repeats them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pages.workshop._enclosed import enclosed
from pages.workshop._study import Study
from simlib.convergence.summaries import mean_and_error
from simulario import Program, histogram_of


def _repeated(
    typed_experiment: Callable[..., Any],
    data: dict[str, np.ndarray],
    quantity: str,
    repeats: int,
    conditional: bool,
    logical: bool,
    rng: np.random.Generator,
) -> None:
    replicate = typed_experiment()
    found = [replicate(rng) for _ in range(repeats)]
    if conditional:
        found = [one for one in found if one is not None]
        print("kept =", len(found) / repeats)
    x = np.array([one[quantity] for one in found], dtype=float)
    mean, sd, error = mean_and_error(x)
    print(f"mean_{quantity} =", mean)
    print(f"sd_{quantity} =", sd)
    if logical:
        print("half_width =", 1.96 * error)


def program(run: Study, quantity: str) -> Program:
    experiment = run.experiment
    return Program(
        mean_and_error,
        _repeated,
        plot=histogram_of("x"),
        typed_experiment=enclosed(experiment, "typed_experiment", "replicate"),
        data=experiment.columns,
        conditional=experiment.conditional,
        logical=quantity in experiment.logical,
    )
