"""What every Markov chain sampler returns."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from simlib.errors import SimulationError


@dataclass(frozen=True)
class Chain:
    """The path of one Markov chain, and what happened at each step.

    `draws[t]` is the state after step t, so `draws` is (n, d) and leaves out `start`. `accepted[t]` says whether that
    step took its proposal. `evaluations` counts the calls to the density and to its gradient. `steps` holds the
    sampler's own records, a row a step, such as "proposal", "log_ratio" and "u"; bulky ones cover the first steps only.
    To NumPy, pandas and `simlib.diagnostics`, a chain is its draws.
    """

    draws: np.ndarray
    start: np.ndarray
    accepted: np.ndarray
    evaluations: int = 0
    steps: dict[str, np.ndarray] = field(default_factory=dict)
    names: tuple[str, ...] = ()

    @property
    def acceptance(self) -> float:
        """The fraction of proposals that were accepted."""
        return float(self.accepted.mean()) if self.accepted.size else math.nan

    @property
    def previous(self) -> np.ndarray:
        """The state before each step, shaped like `draws`."""
        return np.concatenate([self.start[None], self.draws[:-1]])

    @property
    def variables(self) -> tuple[str, ...]:
        """The coordinates' `names`, or else x and y, or x1, x2 and so on."""
        d = self.draws.shape[1]
        return self.names or (("x", "y")[:d] if d <= 2 else tuple(f"x{i + 1}" for i in range(d)))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.draws, dtype=dtype, copy=copy)

    def __len__(self) -> int:
        return len(self.draws)

    def __iter__(self) -> Iterator[np.ndarray]:
        return iter(self.draws)

    def __bool__(self) -> bool:
        return True

    def __repr__(self) -> str:
        listed = ", ".join(self.variables[:6]) + (", …" if len(self.variables) > 6 else "")
        return f"Chain({len(self)} draws of {listed}; acceptance {self.acceptance:.3f}; steps: {', '.join(self.steps)})"


def as_variables(chains: Chain | Sequence[Chain]) -> dict[str, np.ndarray]:
    """Each variable's draws, shaped (chain, draw), which is what ArviZ takes: `az.summary(as_variables(chains))`."""
    run = [chains] if isinstance(chains, Chain) else chains
    if len({chain.draws.shape for chain in run}) != 1:
        raise SimulationError("chains_unequal", "Give one or more chains, all of the same length and dimension.")
    draws = np.array([chain.draws for chain in run])
    return {name: draws[:, :, i] for i, name in enumerate(run[0].variables)}


def as_table(chains: Chain | Sequence[Chain]) -> dict[str, np.ndarray]:
    """The columns `chain`, `draw` and one for each variable, for pandas: `pd.DataFrame(as_table(chains))`.

    >>> chains = [simlib.mcmc.random_walk(lambda x: -x @ x / 2, [0, 0], 100, rng=seed) for seed in (1, 2)]
    >>> {name: column.size for name, column in simlib.mcmc.as_table(chains).items()}
    {'chain': 200, 'draw': 200, 'x': 200, 'y': 200}
    """
    variables = as_variables(chains)
    chain, draw = np.indices(next(iter(variables.values())).shape) + 1
    columns: dict[str, Any] = {"chain": chain, "draw": draw, **variables}
    return {name: values.ravel() for name, values in columns.items()}


class DivergenceError(SimulationError):
    """A chain blew up. `chain` holds the steps that it took before it did."""

    chain: Chain
