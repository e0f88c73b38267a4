"""The permutation lab's x and y: two groups of one column, or two columns."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pages.resampling._samples import second_column
from simlib import SimulationError

_MOST_GROUPS = 200


def _is_two_codes(cells: np.ndarray) -> bool:
    return cells.dtype.kind == "f" and cells.size > 3 and not np.isnan(cells).any() and np.unique(cells).size == 2


def grouping_column(columns: Mapping[str, Any], chosen: Mapping[str, str]) -> str:
    """The first column of text in which names repeat, or else one of just two numbers."""
    texts = (
        name for name, cells in columns.items() if cells.dtype.kind != "f" and 1 < len(set(cells)) <= len(cells) / 2
    )
    codes = (name for name, cells in columns.items() if _is_two_codes(cells))
    return next(texts, "") or next(codes, "")


def column_unless_grouped(columns: Mapping[str, Any], chosen: Mapping[str, str]) -> str:
    return "" if chosen.get("group") not in (None, "", "-") else second_column(columns, chosen)


def _names(cells: np.ndarray) -> np.ndarray:
    return np.array([f"{cell:.15g}" for cell in cells]) if cells.dtype.kind == "f" else cells


def group_names(data: dict[str, np.ndarray], data_name: str, group: str) -> list[str]:
    """The groups in the order of the data, but that the chicks start with soybean and linseed."""
    if group not in data:
        return []
    first = ["soybean", "linseed"] if (data_name, group) == ("chickwts", "feed") else []
    return list(dict.fromkeys([*first, *map(str, _names(data[group]))]))[:_MOST_GROUPS]


def other_group_names(data: dict[str, np.ndarray], data_name: str, group: str, group_x: str) -> list[str]:
    return [name for name in group_names(data, data_name, group) if name != group_x]


def two_samples(
    data: dict[str, np.ndarray], design: str, column: str, column_y: str, group: str, group_x: str, group_y: str
) -> tuple[np.ndarray, np.ndarray]:
    """Empty cells are passed over, so two columns of groups may differ in length. A pair needs both of its values."""
    if group:
        names = _names(data[group])
        x, y = data[column][names == group_x], data[column][names == group_y]
    elif column_y:
        x, y = data[column], data[column_y]
    elif design == "groups":
        raise SimulationError("two_groups_needed", "Choose a column of groups, or a column y.")
    else:
        raise SimulationError("pairs_needed", "This test needs two columns of numbers.")
    if design == "groups":
        x, y = x[~np.isnan(x)], y[~np.isnan(y)]
    else:
        whole = ~np.isnan(x + y)
        x, y = x[whole], y[whole]
    if min(x.size, y.size) < 2:
        raise SimulationError("samples_too_small", "x has {m} values and y has {n}.", m=x.size, n=y.size)
    return x, y
