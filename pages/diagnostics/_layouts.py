"""From a table of draws to chains, with an account of every column and value that isn't used."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pages.diagnostics._report import FEWEST_DRAWS, Chains, listed, numbered, short
from simlib import SimulationError

Columns = Mapping[str, np.ndarray]

_CHAIN_NAME = re.compile(r"\.?(chains?|cadenas?)(__|[ _.]?(id|no|num|number))?", re.I)
_INDEX_NAME = re.compile(
    r"\.?(draw|iter|iteration|iteraci[oó]n|index|[ií]ndice|step|paso|id|row|fila)(__|[ _.]?id)?", re.I
)
_MOST_VARIABLES = 300


@dataclass(frozen=True)
class Reading:
    """The chains, and what became of the rest of the table. `by_column` means that each column was a chain.

    `step_sizes` counts the stretches of rows with one step size, in Stan's output with no chain column.
    """

    chains: Chains
    by_column: bool = False
    indices: tuple[str, ...] = ()
    sampler_columns: tuple[str, ...] = ()
    unusable: tuple[str, ...] = ()
    unchecked: tuple[str, ...] = ()
    unlabelled: int = 0
    gaps: int = 0
    cut: int = 0
    longest: int = 0
    sorted_by: str = ""
    uneven_index: str = ""
    divergences: int = 0
    step_sizes: int = 0


def _has_numbers(cells: np.ndarray) -> bool:
    return cells.dtype.kind == "f" and not np.isnan(cells).all()


def _is_whole(cells: np.ndarray) -> bool:
    return bool((np.nan_to_num(cells) % 1 == 0).all())


def _stretches(columns: Columns) -> np.ndarray:
    """Each row's stretch of equal step sizes, from 0. After warm-up, each of Stan's chains keeps a step of its own."""
    sizes = columns.get("stepsize__")
    if sizes is None or sizes.dtype.kind != "f":
        return np.zeros(len(next(iter(columns.values()))), dtype=int)
    return np.r_[0, np.cumsum(np.abs(np.diff(sizes)) > 0)]


def _chain_numbers(columns: Columns, chain_column: str) -> tuple[np.ndarray, list[str]]:
    """Each row's chain, from 0 (−1 if it has no label), and the labels: numbers in order, or text as it comes."""
    if chain_column not in columns:
        stretch = _stretches(columns)
        stretch *= np.bincount(stretch).min() >= FEWEST_DRAWS  # a step that keeps changing is warm-up, not a new chain
        return stretch, list(numbered(int(stretch[-1]) + 1))
    cells = columns[chain_column]
    if cells.dtype.kind == "f":
        labels, number = np.unique(cells, return_inverse=True)
        return np.where(np.isnan(cells), -1, number), [f"{label:.15g}" for label in labels[~np.isnan(labels)]]
    seen = {label: i for i, label in enumerate(filter(None, dict.fromkeys(cells)))}
    return np.array([seen.get(cell, -1) for cell in cells]), list(seen)


def _roles(columns: Columns, chain_column: str) -> tuple[list[str], list[str]]:
    """The columns of numbers that count the draws, by their names or by rising evenly; and those that don't."""
    numeric = [name for name, cells in columns.items() if name != chain_column and _has_numbers(cells)]
    chain = _chain_numbers(columns, chain_column)[0]
    order = np.argsort(chain, kind="stable")
    within = np.diff(chain[order]) == 0

    def counts(name: str) -> bool:
        if not _is_whole(columns[name]):
            return False
        steps = np.diff(columns[name][order])[within]
        return bool(_INDEX_NAME.fullmatch(name)) or (steps.size > 3 and 0 < steps.min() == steps.max())

    indices = dict.fromkeys(filter(counts, numeric))
    return list(indices), [name for name in numeric if name not in indices]


def _is_sampler_column(name: str) -> bool:
    """Stan ends its own columns with two underscores. Of those, only the log density is worth diagnosing."""
    return name.endswith("__") and name != "lp__"


def suggested_chain_column(columns: Columns, chosen: Mapping[str, str]) -> str:
    """A column called `chain` or the like, unless it holds the draws themselves."""
    for name, cells in columns.items():
        if _CHAIN_NAME.fullmatch(name) and len(columns) > 1 and (cells.dtype.kind != "f" or _is_whole(cells)):
            return name
    return ""


def suggested_variable(columns: Columns, chosen: Mapping[str, str]) -> str:
    """The first variable of a long table or of Stan's output; none where each column is a chain."""
    if chosen["chain_column"] not in columns and "lp__" not in columns:
        return ""
    return min(
        _roles(columns, chosen["chain_column"])[1], key=lambda name: (name.endswith("__"), name != "lp__"), default=""
    )


def _rows_in_order(chain: np.ndarray, columns: Columns, index: str) -> tuple[np.ndarray, bool, bool]:
    """The labelled rows, chain after chain; whether the index had to reorder them; and whether it skips."""
    rows = np.argsort(chain, kind="stable")[(chain < 0).sum() :]
    if not index:
        return rows, False, False
    number = columns[index]
    ordered = rows[np.lexsort((number[rows], chain[rows]))]
    within = np.diff(chain[ordered]) == 0
    steps = np.diff(number[ordered])[within]
    if (steps == 0).any():
        repeated = int(number[ordered][1:][within][steps == 0][0])
        raise SimulationError(
            "draw_repeated", "“{name}” repeats {number} in a chain.", name=short(index), number=repeated
        )
    return ordered, bool((ordered != rows).any()), bool(steps.size and steps.min() < steps.max())


def _equal_lengths(chain: np.ndarray, labels: list[str]) -> tuple[np.ndarray, int]:
    """Where each chain's first draws are, as many as the shortest chain has; and the longest chain's length."""
    lengths = np.bincount(chain, minlength=len(labels))
    if lengths.min() < FEWEST_DRAWS:
        raise SimulationError(
            "chain_too_short",
            "Chain {label} has {count} draws, and {least} are needed.",
            label=short(labels[lengths.argmin()]),
            count=int(lengths.min()),
            least=FEWEST_DRAWS,
        )
    return (np.cumsum(lengths) - lengths)[:, None] + np.arange(lengths.min()), int(lengths.max())


def read_chains(columns: Columns, chain_column: str, column: str) -> Reading:
    """With no `chain_column` and no `column`, each column of numbers is a chain. Otherwise each is a variable."""
    if column and column == chain_column:
        raise SimulationError("column_twice", "“{name}” can't be both the chain and the variable.", name=short(column))
    column = column or suggested_variable(columns, {"chain_column": chain_column})
    indices, values = ([name for name in names if name != column] for names in _roles(columns, chain_column))
    chain, labels = _chain_numbers(columns, chain_column)
    if not (labels and (column or values)):
        raise SimulationError("no_draws_found", "None of {names} holds draws.", names=listed(list(columns)))
    known = {chain_column, column, *indices, *values}
    index = next((name for name in indices if _INDEX_NAME.fullmatch(name) and not np.isnan(columns[name]).any()), "")
    rows, reordered, skips = _rows_in_order(chain, columns, index)
    unlabelled = chain.size - rows.size

    if column:
        x, chain, present = columns[column][rows], chain[rows], np.ones(rows.size, dtype=bool)
    else:
        wide, labels = np.array([columns[name][rows] for name in values]), values
        # Empty cells at the foot of a column are not gaps: that chain is just shorter.
        present = np.logical_or.accumulate(~np.isnan(wide[:, ::-1]), axis=1)[:, ::-1].ravel()
        x, chain = wide.ravel(), np.repeat(np.arange(len(values)), rows.size)
    filled = np.flatnonzero(~np.isnan(x))
    places, longest = _equal_lengths(chain[filled], labels)
    used = filled[places]

    name = column or (values[0] if len(values) == 1 else "x")
    others = [other for other in values if column and not _is_sampler_column(other)]
    complete = (other for other in others if not np.isnan(columns[other][rows[used]]).any())
    variables = {other: columns[other][rows[used]] for _, other in zip(range(_MOST_VARIABLES), complete, strict=False)}
    return Reading(
        Chains({name: x[used], **variables}, name, tuple(labels)),
        by_column=not column,
        indices=tuple(indices),
        sampler_columns=tuple(filter(_is_sampler_column, values)) if column else (),
        unusable=tuple(other for other in columns if other not in known),
        unchecked=tuple(other for other in others if other not in variables),
        unlabelled=unlabelled,
        gaps=int(present.sum()) - filled.size,
        cut=filled.size - used.size,
        longest=longest,
        sorted_by=index * reordered,
        uneven_index=index * skips,
        divergences=int(np.nansum(columns["divergent__"])) if "divergent__" in values else 0,
        step_sizes=int(_stretches(columns)[-1]) + 1 if column and chain_column not in columns else 0,
    )
