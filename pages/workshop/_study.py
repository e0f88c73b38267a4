"""A typed experiment, repeated: its run, and the numbers that come of it."""

import math
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from pages.shared.draws import fit_results
from pages.workshop._experiments import Known, known
from simlib import Distribution, Estimate, Experiment, Formula, FormulaError, SimulationError, Target
from simlib.convergence.summaries import Summary, summarise
from simlib.language import Replicates
from simlib.progress import watched

SUMMARIES = ("mean", "sd", "median", "low", "high")
_RECORDED = 100
_LEAST_REPEATS = 10
_MOST_ON_A_CURVE = 1_000_000
_LARGEST_COUNT = 100_000
_MARGIN = 5000


@dataclass(frozen=True)
class CurvePoint:
    """The experiment at one `value` of a constant: each quantity's summary, and what theory says."""

    value: float
    summaries: dict[str, Summary]
    exact: dict[str, dict[str, float]]


@dataclass(frozen=True)
class Study:
    """`refused` has the values of the curve's constant at which the program can't run, with the reasons."""

    experiment: Experiment
    replicates: Replicates
    points: list[CurvePoint]
    refused: list[tuple[float, FormulaError]]

    @property
    def theory(self) -> Known:
        return known(self.experiment.program, self.experiment.columns)


def values_around(value: float) -> list[float]:
    """Up to ten values that reach twice this one: whole if it is, and below 1 if it may be a probability."""
    if value == 0:
        return [step / 5 for step in range(-5, 6)]
    top = min(2 * value, max(0.95, value)) if 0 < value < 1 else 2 * value
    found = [float(f"{top * step / 10:.3g}") for step in range(1, 11)]
    return sorted({float(round(x)) for x in found if math.isfinite(x)} - {0} if value.is_integer() else set(found))


def _point_at(value: float, experiment: Experiment, repeats: int, points: int, rng: np.random.Generator) -> CurvePoint:
    """All the points of a curve together may take a part of the work that one run is allowed."""
    share = min(experiment.most_repeats // 4, _MOST_ON_A_CURVE) // points
    found = experiment.run(max(min(repeats, share), _LEAST_REPEATS), shown=0, rng=rng)
    theory = known(experiment.program, experiment.columns)
    summaries = {name: summarise(values) for name, values in found.values.items()}
    return CurvePoint(value, summaries, {name: theory.exact(name, 0.95) for name in summaries})


def simulate(
    rng: np.random.Generator,
    program: str,
    repeats: int,
    data: dict[str, np.ndarray],
    constant: str,
    values: tuple[float, ...],
) -> Study:
    experiment = Experiment(program, data)
    study = Study(experiment, experiment.run(repeats, shown=_RECORDED, rng=rng), [], [])
    if constant:
        present = next(found.value for found in experiment.program.constants if found.name == constant)
        along = sorted(set(values)) or values_around(present)
        for value in watched(along):
            try:
                changed = Experiment(experiment.program.rewritten({constant: value}), data)
                study.points.append(_point_at(value, changed, repeats, len(along), rng))
            except FormulaError as error:
                study.refused.append((value, copy(error)))  # a copy has no traceback, which would keep the arrays
    if not study.replicates.kept.any():
        raise SimulationError("none_kept", "No replicate was kept.")
    return study


def is_count(x: np.ndarray) -> bool:
    """Whether the values are whole numbers of a size at which each may have a probability of its own."""
    return bool(np.all((x == np.round(x)) & (np.abs(x) <= _LARGEST_COUNT)))


def _law_of_counts(formula: Formula, x: np.ndarray) -> Distribution:
    """The law on the whole numbers whose probabilities are proportional to the formula."""
    k = np.arange(x.min() - _MARGIN, x.max() + _MARGIN + 1)
    logs = np.broadcast_to(formula.log(k), k.shape)
    logs = np.where(np.isnan(logs), -np.inf, logs)
    weights = np.exp(logs - logs.max())
    mass = weights / weights.sum()
    far = _MARGIN // 10
    if np.any(formula(k) < 0) or not mass[:far].sum() + mass[-far:].sum() < 1e-4:
        raise SimulationError("not_probabilities", "The formula doesn't give probabilities on the whole numbers.")
    upto = np.cumsum(mass)
    low, high = k[upto.searchsorted([0.0005, 0.9995])].tolist()
    return Distribution(
        pdf=lambda at: np.interp(at, k, mass), cdf=lambda at: np.interp(at, k, upto), whole=True, view=(low, high)
    )


def typed_law(density: str, x: np.ndarray) -> Distribution:
    """The law that the student says the values x have."""
    if is_count(x):
        return _law_of_counts(Formula(density, ("x",)), x)
    return Distribution.of(Target.from_text(density).check())


def with_exact(summary: Summary, part: str, exact: dict[str, float]) -> Estimate:
    return replace(getattr(summary, part), exact=exact.get(part, math.nan))


def _of_condition(x: np.ndarray, mean: Estimate) -> dict[str, Estimate]:
    return {
        "hits": Estimate(int(x.sum())),
        "half_width": Estimate(1.96 * mean.std_error),
        "relative_error": Estimate(mean.std_error / mean.estimate if mean.estimate else math.nan),
    }


def measure(run: Study, quantity: str, density: str, curve: str, level: float) -> dict[str, Estimate]:
    theory, x = run.theory, run.replicates[quantity]
    every: dict[str, Estimate] = {}
    for name, values in run.replicates.values.items():
        summary, exact = summarise(values, level=level), theory.exact(name, level)
        every |= {f"{part}_{name}": with_exact(summary, part, exact) for part in SUMMARIES}

    first = {f"mean_{quantity}": every[f"mean_{quantity}"]}
    if run.experiment.conditional:
        first["kept"] = Estimate.of_mean(run.replicates.kept, theory.kept)
        if run.replicates.kept.all():
            first["kept"] = Estimate(1.0, exact=theory.kept)
    fit = fit_results(x, typed_law(density, x)) if density else {}
    if fit:
        first["p_value"] = fit["p_value"]
    if quantity in run.experiment.logical:
        first |= _of_condition(x, every[f"mean_{quantity}"])
    else:
        parts = ("sd", "low", "high") if len(first) == 1 else ("sd", "median")
        first |= {f"{part}_{quantity}": every[f"{part}_{quantity}"] for part in parts}

    along = {
        f"curve_{number}": with_exact(point.summaries[quantity], curve, point.exact[quantity])
        for number, point in enumerate(curve_points(run, quantity), 1)
    }
    return first | every | fit | along


def curve_points(run: Study, quantity: str) -> list[CurvePoint]:
    """The points at which the quantity is still one random number."""
    return [point for point in run.points if quantity in point.summaries]
