"""What the resampling labs share: the choice of data and statistic, and a bound on the work for a large sample."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from pages.resampling._typed import StatisticText
from simlib import Estimate, SimulationError, resampling
from simulario import Choice, Column, Data, Number, Param, Sample

_MAY_USE_Y = ("ratio", "correlation", "slope", "typed")
SAMPLES = {"aircondit": Sample("aircondit.csv"), "faithful": Sample("faithful.csv")}

# The work allowed in a run, in resampled values of a mean, and how many times dearer the other statistics are.
_MOST_WORK = 200_000_000
_COSTS = {"mean": 1, "ratio": 2, "variance": 2, "correlation": 4, "slope": 3, "trimmed-mean": 3, "maximum": 5}


def second_column(columns: Mapping[str, Any], chosen: Mapping[str, str]) -> str:
    numeric = (name for name, cells in columns.items() if cells.dtype.kind == "f" and name != chosen["column"])
    return next((name for name in numeric if not re.fullmatch(Column.avoids, name.lower())), "")


def data_params(samples: Mapping[str, Sample] = SAMPLES, **between: Param) -> dict[str, Param]:
    """`between` are parameters that go after the data and before the statistic."""
    has_file = {"data": (*(name for name, sample in samples.items() if sample.file), "own")}
    return {
        "data": Data(samples),
        **between,
        "statistic": Choice("mean", (*resampling.STATISTICS, "typed")),
        "expression": StatisticText("sd(x)/mean(x)", selects=("statistic", "typed")),
        "column": Column(when=has_file),
        "column_y": Column(optional=True, suggests=second_column, when={**has_file, "statistic": _MAY_USE_Y}),
        "probability": Number(0.9, 0.01, 0.99, step=0.01, when={"statistic": "quantile"}),
        "trim": Number(0.1, 0.05, 0.45, step=0.05, when={"statistic": "trimmed-mean"}),
    }


def chosen_rule(statistic: str, expression: str, probability: float, trim: float) -> resampling.Statistic:
    if statistic == "typed":
        return resampling.typed_statistic(expression)
    return resampling.named_statistic(statistic, probability=probability, trim=trim)


def typed_cost(typed: Any, size: int) -> float:
    """How many times dearer than a mean a typed statistic is, in a sample of this size."""
    return (1 + typed.work(size) / size) / 3


def observations(data: dict[str, np.ndarray], column: str, column_y: str, rule: resampling.Statistic) -> np.ndarray:
    if rule.variables == 2 and not column_y:
        raise SimulationError("second_column_needed", "This statistic needs a second column.")
    return np.column_stack([data[column], data[column_y]]) if rule.variables == 2 else data[column]


def check_rows(rule: resampling.Statistic, size: int) -> None:
    """A typed statistic is computed afresh without each row, so the work grows as the square of their number."""
    if rule.name == "typed" and size > (most := int(math.sqrt(_MOST_WORK / 4 / typed_cost(rule.of, size)))):
        raise SimulationError("typed_too_many_rows", "This statistic can take {most} rows.", most=most, n=size)


def check_settles(rule: resampling.Statistic, x: np.ndarray) -> None:
    """Samples of different sizes can't be compared through a statistic that grows with them, as a typed sum does."""
    if rule.name == "typed" and rule.parameter:
        rule.parameter(resampling.empirical(x))


def check_magnitude(values: np.ndarray) -> None:
    if (np.abs(values) > 1e150).any():
        raise SimulationError("statistic_too_large", "The statistic passes 1e150, so its variance can't be computed.")


def cost_of(rule: resampling.Statistic, size: int, studentised: bool = False) -> float:
    """The work of one resample. A listed statistic's includes its own standard error."""
    if rule.name != "typed":
        return _COSTS.get(rule.name, 2) * size
    calculations = size + 1 if studentised else 1
    return calculations * size * typed_cost(rule.of, size)


def time_for(cost: float, share: float = 1.0) -> int:
    """How many things of this cost a run has time for, given that share of its time."""
    return int(share * _MOST_WORK / cost)


def affordable(cost: float, share: float = 1.0) -> int:
    """The same, but never too few to give a result."""
    return max(time_for(cost, share), 40)


def resample_size(n: int, m_power: float) -> int:
    return max(round(n**m_power), 2)


def beside(result: Estimate, exact: float, further_error: float = 0.0) -> Estimate:
    return Estimate(result.estimate, math.hypot(result.std_error, further_error), float(exact))
