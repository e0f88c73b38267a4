"""The result of sampling a model."""

from dataclasses import dataclass

import numpy as np

from simlib import diagnostics, mcmc
from simlib.language.problems import Problem


@dataclass(frozen=True, repr=False)
class Posterior:
    """A model's draws after the warm-up, and whether they can be trusted.

    - `draws`: each unknown and derived quantity, shaped (chain, draw), all finite. `posterior[name]` is the same.
    - `summaries`: the R-hat, effective sizes and error of the mean of each unknown; nan for one that never varied.
    - `problems`: what to tell the user, the gravest first. `trusted` means that none is serious.
    - `chains`: the unknowns as a `mcmc.Chain` each, on their own scale. Their `steps` hold "proposal", "log_ratio",
      "u" and "divergent". Under the default sampler these describe the Hamiltonian move; whole numbers and change
      points move after it, by Metropolis steps.
    - `points`: the same draws on the free scale, shaped (chain, draw, unknown), for `Model.predictive`.
    - `sampler`, its `step` and `leaps`, the steps of each chain's `warm_up`, and the `evaluations` of the density and
      its gradient by all the chains together.
    """

    draws: dict[str, np.ndarray]
    summaries: dict[str, diagnostics.Summary]
    problems: tuple[Problem, ...]
    chains: tuple[mcmc.Chain, ...]
    points: np.ndarray
    sampler: str
    step: float
    leaps: int
    warm_up: int
    evaluations: int

    def __getitem__(self, name: str) -> np.ndarray:
        return self.draws[name]

    @property
    def trusted(self) -> bool:
        return not any(problem.serious for problem in self.problems)

    @property
    def divergent(self) -> np.ndarray:
        """Which steps diverged, shaped (chain, draw)."""
        return np.array([chain.steps["divergent"] for chain in self.chains])

    def __repr__(self) -> str:
        chains, draws, unknowns = self.points.shape
        found = ", ".join(problem.kind for problem in self.problems) or "none"
        return f"Posterior({chains} chains of {draws} draws of {unknowns} unknowns; problems: {found})"
