"""A Bayesian model typed as text."""

from collections.abc import Iterator
from copy import copy

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks, mcmc
from simlib.errors import SimulationError
from simlib.language import sampling
from simlib.language.density import Density
from simlib.language.diagram import diagram
from simlib.language.draws import Draws
from simlib.language.judgement import judged
from simlib.language.messages import fault
from simlib.language.posterior import Posterior
from simlib.language.program import Program
from simlib.language.python_model import ModelWriter
from simlib.language.reader import Data, shown
from simlib.language.starts import starts
from simlib.language.structure import Structure
from simlib.language.values import Value

_BUDGET = 5e9  # additions
_LEAST_GRADIENTS = 2500  # that a large model is allowed, whatever they cost
_LONGEST_DERIVED = 30
_MOST_DERIVED = 600
_MOST_PREDICTED = 4_000_000


class Model:
    """A Bayesian model: priors and likelihoods written with ~, in any order, and quantities derived from them.

    `data` maps the names of columns to their numbers or text; a DataFrame will do. A faulty text raises `FormulaError`,
    and so do missing values and data that their law can't give, with their row.

    - `unknowns`: the name of each unknown number, where a vector's entries are q_1, q_2 and so on. `whole` has those
      that are whole numbers.
    - `derived`: likewise for what is defined with = from unknowns, leaving out vectors of over 30 that aren't by group.
      `logical` has the conditions among them. `quantities` is the unknowns and then these.
    - `entries`: the numbered names for each name in the text. `levels`: the group that a numbered name stands for.
    - `observed`: the data to the left of each ~. `columns`: the columns that the text uses.
    - `diagram`: the graph, as a `Vertex` for each name. `program`: its `lines()` in LaTeX, and its `constants`.
    - `work`: what the gradient at one point costs, in additions of about a nanosecond each.

    >>> model = simlib.Model("p ~ dbeta(1, 1); y ~ dbinom(10, p); odds = p/(1 - p)", {"y": [2, 3, 2]})
    >>> posterior = model.sample(rng=rng)
    >>> print(f"{posterior['p'].mean():.2f}", posterior.trusted, model.quantities)
    0.25 True ('p', 'odds')
    """

    def __init__(self, text: str, data: Data | None = None) -> None:
        self.text = text
        self.program = Program(text, "model")
        self._structure = structure = Structure.of(self.program, data)
        self._density = density = Density(structure)
        self._values = density.tape([unknown.value for unknown in density.places])
        self._reported = {unknown.name: structure.reader.names[unknown.name] for unknown in density.places}
        self._reported |= dict(self._derived())
        self.entries = {name: _entries(name, value) for name, value in self._reported.items()}
        self.quantities = tuple(entry for entries in self.entries.values() for entry in entries)
        if clash := next((name for name in self.entries if self.quantities.count(name) > 1), None):
            raise fault("twice", structure.definitions[clash].place, name=clash)
        self.unknowns = self.quantities[: density.dimension]
        self.derived = self.quantities[density.dimension :]
        self.whole = tuple(self.unknowns[column] for column in density.whole)
        self.logical = tuple(e for name, v in self._reported.items() if v.kind == "logical" for e in self.entries[name])
        self.levels = {
            entry: shown(level)
            for name, value in self._reported.items()
            if value.groups
            for entry, level in zip(self.entries[name], value.groups.levels)
        }
        self.observed = {variable.name: variable.value.value[0] for variable in structure.observed}
        self.columns = structure.reader.columns
        self.diagram = diagram(structure)
        self.work = density.work
        self._draws = Draws(density, self._reported)

    def _derived(self) -> Iterator[tuple[str, Value]]:
        count = 0
        for statement in self.program.statements:
            value = self._structure.reader.names[statement.name] if statement.kind == "=" else None
            if value is None or value.term.fixed or value.kept or value.kind == "text":
                continue
            if value.size == 1 or ((value.groups or value.size <= _LONGEST_DERIVED) and count < _MOST_DERIVED):
                count += value.size
                yield statement.name, value

    def _points(self, free: ArrayLike) -> np.ndarray:
        x = np.array(free, dtype=float, ndmin=1)
        checks.same_length(self.unknowns, range(x.shape[-1]))
        x[..., self._density.whole] = np.rint(x[..., self._density.whole])
        return x.reshape(-1, x.shape[-1])

    @np.errstate(all="ignore")
    def log_density(self, free: ArrayLike) -> np.ndarray:
        """ln(prior × likelihood × Jacobian), at points whose last axis has a free coordinate for each of `unknowns`.

        A bounded unknown's is its logarithm or logit, and a whole number's is rounded. It is −inf where impossible.
        """
        return self._density.log(self._points(free)).reshape(np.shape(free)[:-1])[()]

    @np.errstate(all="ignore")
    def gradient(self, free: ArrayLike) -> np.ndarray:
        """The gradient of `log_density`, which is 0 along whole numbers."""
        return self._density.gradient(self._points(free)).reshape(np.shape(free))

    @np.errstate(all="ignore")
    def constrained(self, free: ArrayLike) -> np.ndarray:
        """The unknowns' own values at these points."""
        return self._density.side_by_side(self._values, self._points(free)).reshape(np.shape(free))

    @checks.public
    @np.errstate(all="ignore")
    def sample(
        self,
        sampler: str = "auto",
        *,
        ess: float = 1000,
        draws: int = 1000,
        step: float | None = None,
        chains: int | None = None,
        effort: float = 1.0,
        rng: np.random.Generator,
    ) -> Posterior:
        """Draws from the posterior. Check the result's `problems`.

        "auto" is HMC on 16 chains at once. It tunes itself, and runs until every unknown has an R-hat under 1.01 and a
        bulk ESS of `ess`, or its budget ends. That is some 10 s of work, more for a large model, times `effort`.

        "random-walk", "adaptive", "mala", "hmc" and "nuts" are the course's samplers, on the free scale and with no
        metric. Each of 4 chains keeps `draws` after as many of warm-up, or fewer if the budget ends. A pilot run finds
        the `step` (the scale, √h or ε) unless it is given.

        If no start can be found, `FormulaError` names the row that is in the way.
        """
        if sampler not in sampling.SAMPLERS:
            options = ", ".join(sampling.SAMPLERS)
            message = "{name} must be one of {options}, not {value}."
            raise SimulationError("language_option", message, name="sampler", options=options, value=sampler)
        count = (16 if sampler == "auto" else 4) if chains is None else chains
        checks.positive(ess=ess, effort=effort, step=1 if step is None else step)
        checks.at_least(2, chains=count)
        checks.at_least(4, draws=draws)
        density = copy(self._density)  # with its own account of the work, so that runs can share a model
        density.spent = density.evaluations = 0
        budget = effort * max(_BUDGET, _LEAST_GRADIENTS * density.gradient_cost(16))
        x = starts(density, count, budget / 8, rng)
        if sampler == "auto":
            run = sampling.automatic(density, x, self.constrained, ess, budget, rng)
        else:
            run = sampling.from_the_course(density, x, self.constrained, sampler, draws, step, budget, rng)
        return self._posterior(run, sampler, min(ess, 400), density.evaluations, rng)

    def _posterior(
        self, run: sampling.Run, sampler: str, least_ess: float, evaluations: int, rng: np.random.Generator
    ) -> Posterior:
        record = run.record
        points = record.points.swapaxes(0, 1)
        values = self._draws.quantities(points.reshape(-1, len(self.unknowns)), rng)
        draws = {name: column.reshape(points.shape[:2]) for name, column in zip(self.quantities, values)}
        lines = {e: self._structure.definitions[name].place.line for name, own in self.entries.items() for e in own}
        summaries = dict(zip(self.unknowns, run.summaries))
        found = judged(self._density, points, draws, summaries, lines, record.divergent, least_ess, sampler == "auto")
        natural = self.constrained(points)
        proposals = self.constrained(record.proposals)
        accepted = np.log(record.u) < record.log_ratios
        steps = {"proposal": proposals, "log_ratio": record.log_ratios, "u": record.u, "divergent": record.divergent}
        chains = tuple(
            mcmc.Chain(
                natural[i],
                start,
                accepted[:, i],
                evaluations // len(points),
                {name: values[:, i] for name, values in steps.items()},
                self.unknowns,
            )
            for i, start in enumerate(self.constrained(run.start))
        )
        finite = {name: values for name, values in draws.items() if np.isfinite(values).all()}
        return Posterior(
            finite, summaries, found, chains, points, sampler, run.step, run.leaps, run.warm_up, evaluations
        )

    @checks.public
    @np.errstate(all="ignore")
    def prior(self, n: int, *, rng: np.random.Generator) -> dict[str, np.ndarray]:
        """Up to n independent draws of each quantity from the priors, ignoring the data and any `target`.

        A quantity that depends on an improper prior is left out, and so is a draw that is undefined or infinite.
        """
        checks.at_least(1, n=n)
        values = self._draws.quantities(self._draws.prior(min(n, _MOST_PREDICTED // len(self.quantities)), rng), rng)
        finite = {name: column[np.isfinite(column)] for name, column in zip(self.quantities, values)}
        return {name: column for name, column in finite.items() if column.size}

    @checks.public
    @np.errstate(all="ignore")
    def predictive(
        self, n: int, posterior: Posterior | None = None, *, rng: np.random.Generator
    ) -> dict[str, np.ndarray]:
        """Up to n new data sets for each of `observed`, shaped (set, row): from the posterior, or else from the prior.

        A set with an undefined or infinite value is left out, and so are data that depend on an improper prior.
        """
        checks.at_least(1, n=n)
        n = min(n, _MOST_PREDICTED // (len(self.unknowns) + sum(map(len, self.observed.values()))) + 1)
        if posterior is None:
            x = self._draws.prior(n, rng)
        else:
            points = self._points(posterior.points)
            x = points[rng.choice(len(points), n, replace=n > len(points))]
        sets = {
            name: rows[np.isfinite(rows).all(axis=1)] for name, rows in zip(self.observed, self._draws.data(x, rng))
        }
        return {name: rows for name, rows in sets.items() if len(rows)}

    def python(self, data: bool = True) -> str:
        """Source that needs only NumPy and SciPy: imports, the data, and two functions of an array `free`.

        `log_posterior(free)` equals `log_density`. `quantities(free, rng)` gives a dict with each name of `entries`.
        Without `data`, the columns are left for the caller to define, under the names in `identifiers`.
        """
        return ModelWriter(self._density).source(self.entries, data)

    @property
    def identifiers(self) -> dict[str, str]:
        """The name that each column has in `python`."""
        return ModelWriter(self._density).columns

    def __repr__(self) -> str:
        return f"Model({self.text!r})"


def _entries(name: str, value: Value) -> tuple[str, ...]:
    return (name,) if value.size == 1 and not value.groups else tuple(f"{name}_{i + 1}" for i in range(value.size))
