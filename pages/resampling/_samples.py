"""What the resampling labs share: the choice of data and statistic, and a bound on the work for a large sample."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from simlib import Estimate, SimulationError, resampling
from simulario import Choice, Column, Data, Number, Param, Sample

PAIRED = ("ratio", "correlation", "slope")
SAMPLES = {"aircondit": Sample("aircondit.csv"), "faithful": Sample("faithful.csv")}

# The work allowed in a run, in resampled values of a mean, and how many times dearer the other statistics are.
_MOST_WORK = 200_000_000
_COSTS = {"mean": 1, "ratio": 2, "variance": 2, "correlation": 4, "slope": 3, "trimmed-mean": 3, "maximum": 5}


def _second_column(columns: Mapping[str, Any], chosen: Mapping[str, str]) -> str:
    numeric = (name for name, cells in columns.items() if cells.dtype.kind == "f" and name != chosen["column"])
    return next((name for name in numeric if not re.fullmatch(Column.avoids, name.lower())), "")


def data_params(samples: Mapping[str, Sample] = SAMPLES, **between: Param) -> dict[str, Param]:
    """`between` are parameters that go after the data and before the statistic."""
    has_file = {"data": (*(name for name, sample in samples.items() if sample.file), "own")}
    return {
        "data": Data(samples),
        **between,
        "statistic": Choice("mean", resampling.STATISTICS),
        "column": Column(when=has_file),
        "column_y": Column(optional=True, suggests=_second_column, when={**has_file, "statistic": PAIRED}),
        "probability": Number(0.9, 0.01, 0.99, step=0.01, when={"statistic": "quantile"}),
        "trim": Number(0.1, 0.05, 0.45, step=0.05, when={"statistic": "trimmed-mean"}),
    }


def observations(data: dict[str, np.ndarray], column: str, column_y: str, statistic: str) -> np.ndarray:
    if statistic not in PAIRED:
        return data[column]
    if not column_y:
        raise SimulationError("second_column_needed", "This statistic needs a second column.")
    return np.column_stack([data[column], data[column_y]])


def affordable(statistic: str, size: int, share: float = 1.0) -> int:
    """How many resamples of this size a run has time for, given that share of its time."""
    return max(int(share * _MOST_WORK / (_COSTS.get(statistic, 2) * size)), 40)


def resample_size(n: int, m_power: float) -> int:
    return max(round(n**m_power), 2)


def beside(result: Estimate, exact: float) -> Estimate:
    return Estimate(result.estimate, result.std_error, float(exact))
