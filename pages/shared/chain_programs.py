"""What the Code views of the Markov chain labs share."""

from collections.abc import Sequence

import numpy as np

from simlib import Target
from simlib.mcmc import Chain
from simulario import Written


def log_density_of(f: Target) -> Written:
    assert f.formula is not None
    return Written(f.formula, "log", of_point=True)


def gradient_of(f: Target) -> Written:
    assert f.formula is not None
    return Written(f.formula, "log_gradient", of_point=True)


def starts_of(run: Sequence[Chain]) -> np.ndarray:
    """Each chain's start, to six digits."""
    return np.array([[float(f"{value:.6g}") for value in chain.start] for chain in run])
