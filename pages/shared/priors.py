"""What the Bayesian labs share: saying so when the prior decides an estimate, or the data break the model."""

import math
from typing import Any

import numpy as np

from simlib import diagnostics
from simulario import Finding, Label, remark, warning


def prior_findings(
    name: Label, posterior: float, data_alone: float, spread: float, data_name: str, **weaker: Any
) -> list[Finding]:
    """A finding if the prior moves an estimate by more than half of `spread`, its posterior standard deviation.

    The default priors were chosen for the built-in data, so with a visitor's own it is a warning, which advises
    the settings `weaker`. Its `shift` serves as the severity of a lab's advice.
    """
    shift = abs(posterior - data_alone) / spread if spread > 0 else 0.0
    if not shift > 0.5:
        return []
    values = {"name": name, "posterior": posterior, "data_alone": data_alone, "shift": shift}
    if data_name == "own":
        return [warning("prior_moves", **values).advising(shift, **weaker)]
    return [remark("prior_moves", **values)]


def serial_findings(y: np.ndarray, data_name: str) -> list[Finding]:
    """A warning if a visitor's rows, which the model takes as independent, are autocorrelated and not just sorted."""
    steps = np.diff(y)
    if data_name != "own" or y.size < 10 or (steps >= 0).all() or (steps <= 0).all():
        return []
    lag_one = float(diagnostics.acf(y, 1)[1])
    if lag_one > max(3 / math.sqrt(y.size), 0.1):
        return [warning("rows_in_series", lag_one=lag_one)]
    return []
