"""What can be wrong with a model's run, and how each thing is recognised."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from simlib import diagnostics
from simlib.language.density import Density
from simlib.language.functions import AFTER_TILDE
from simlib.language.graph import needed
from simlib.language.variables import Unknown

PROBLEMS = {
    "improper": "The posterior is improper: its density doesn't fall off along {names}, so there is no law to draw "
    "from and these numbers mean nothing. Replace dflat() with a proper prior, such as dnorm(0, 10).",
    "modes": "The posterior has separate modes: some chains keep {name} near {one} and others near {other}, so the "
    "weight of each mode is unknown. If the modes only swap labels, put the unknowns in order, as in "
    "mu2 ~ dnorm(0, 10) T(mu1, ).",
    "funnel": "{name} and its spread {scale} form a funnel, whose neck the sampler can't enter, so the results may be "
    "biased. Write the same model as z[{group}] ~ dnorm(0, 1) and {name} = {location} + {scale}*z.",
    "divergences": "{count} of {total} paths diverged: the posterior bends too sharply somewhere for the sampler to "
    "follow, so the results may be biased. Tighter priors often cure this, as do other unknowns that "
    "describe the same model.",
    "unconverged": "The chains don't agree yet: {name} has an R-hat of {rhat:.3f}, which should be below 1.01. "
    "Don't trust these numbers. Tighter priors or centred predictors often help.",
    "few_draws": "The draws of {name} are worth only {ess:.0f} independent ones, too few to trust its interval. "
    "Tighter priors or centred predictors often help.",
    "long_tails": "{name} has a very long tail, which the chains explore slowly. Its interval may be too short, and "
    "its mean may not exist. More data would help, or a prior with lighter tails.",
    "perhaps_improper": "The prior of {names} is flat, so the posterior may be improper. See whether a proper prior "
    "settles the chains.",
    "untuned": "This sampler doesn't start from the posterior's shape, so it is slow when the unknowns differ in "
    "scale or are correlated. Compare it with the automatic sampler.",
    "undefined_quantity": "{name} is undefined or infinite in {count} of {total} draws, so it is left out. "
    "Avoid that case with ifelse(…).",
    "unidentified": "The data can't tell {names} apart: only a combination of them enters the likelihood, and the "
    "rest comes from the priors.",
    "unused_data": "Nothing uses the data {name}, and no data depend on {names}, so this is only the prior. "
    "To the left of ~, write the data's name exactly as it is defined.",
    "prior_only": "No data depend on {names}, so what you see there is the prior.",
}
_REMARKS = ("untuned", "unidentified", "prior_only")
_SCALED = ("norm", "student", "cauchy", "logis", "laplace")


@dataclass(frozen=True)
class Problem:
    """Something to tell the user, about `line`. If it is `serious`, the numbers can't be trusted.

    `code` is a key of the labs' [verdict] text, and `details` fill it: `warning(problem.code, **problem.details)`.
    """

    kind: str
    line: int
    details: dict[str, Any] = field(default_factory=dict)

    @property
    def code(self) -> str:
        return f"language_{self.kind}"

    @property
    def serious(self) -> bool:
        return self.kind not in _REMARKS

    def __str__(self) -> str:
        return PROBLEMS[self.kind].format(**self.details)


def about(kind: str, unknowns: list[Unknown]) -> Problem:
    return Problem(kind, unknowns[0].statement.place.line, {"names": ", ".join(u.name for u in unknowns)})


def flat(density: Density) -> list[Unknown]:
    return [unknown for unknown in density.places if not unknown.law.is_proper]


def _owning(density: Density, columns: np.ndarray) -> list[Unknown]:
    return [u for u, place in density.places.items() if ((columns >= place.start) & (columns < place.stop)).any()]


def improper(density: Density, x: np.ndarray) -> Problem | None:
    """Looks for a ray from the chains' points along which the density falls no faster than 1/distance."""
    columns = density.columns(flat(density))
    if not columns.size:
        return None
    point = x[density.log(x).argmax()]
    axes = np.eye(density.dimension)[columns]
    if len(axes) * density.work > 3e6:
        axes = axes[: max(1, int(3e6 // density.work))]
    outwards = np.zeros(density.dimension)
    outwards[columns] = point[columns] / np.abs(point[columns]).max()
    rays = np.concatenate([axes, -axes, [outwards]])
    distances = 4.0 ** np.arange(1, 24) * (1 + np.abs(rays) @ np.abs(point))[:, None]
    heights = density.log((point + distances[:, :, None] * rays[:, None]).reshape(-1, point.size))
    for ray, along in zip(rays, heights.reshape(distances.shape)):
        reached = along[np.isfinite(along).cumprod() == 1]  # up to a wall, or to where it overflows
        if reached.size >= 3 and abs(reached[-1]) < 1e12 and reached[-2] - reached[-1] < np.log(4) + 1e-3:
            return about("improper", _owning(density, np.flatnonzero(ray)))
    return None


def unidentified(density: Density, points: np.ndarray) -> Problem | None:
    """Looks for a direction in which the likelihood is flat at every point, among unknowns with fixed priors."""
    structure = density.structure
    points = points.reshape(-1, density.dimension)
    parents = set(needed(term for unknown in density.unknowns for term in unknown.law.terms))
    plain = [u for u in density.places if u.free not in parents and all(term.fixed for term in u.law.terms)]
    plain = [unknown for unknown in plain if unknown not in density.jumping]
    columns = density.columns(plain)
    x = np.unique(points[np.linspace(0, len(points) - 1, 3 * columns.size + 20).astype(np.intp)], axis=0)
    if columns.size < 2 or len(x) < 2 * columns.size:
        return None
    with structure.reader.at(plain[0].statement.place):
        likelihood = density.total(f for f in structure.factors if not structure.defines(f.statement))
        slopes = density.side_by_side(density.slopes(likelihood), x)[:, columns]
        stretch = np.exp(density.side_by_side(density.tape([u.log_jacobian() for u in density.places]), x))[:, columns]
    is_used = (slopes != 0).any(axis=0)
    for table in (slopes[:, is_used], (slopes / stretch)[:, is_used]):  # on the free scale, and on the unknowns' own
        table = table / np.abs(table).max(axis=0)
        table = table / (np.abs(table).max(axis=1, keepdims=True, initial=0) + 1e-300)
        if table.shape[1] < 2 or not np.isfinite(table).all():
            continue
        _, sizes, directions = np.linalg.svd(table, full_matrices=False)
        if (is_null := sizes < 1e-11 * sizes[0]).any():
            involved = _owning(density, columns[is_used][np.abs(directions[is_null]).max(axis=0) > 1e-4])
            is_free = all(not unknown.law.is_proper and not unknown.transform for unknown in involved)
            return about("improper" if is_free else "unidentified", involved)
    return None


def prior_only(density: Density) -> Problem | None:
    """The unknowns with fixed priors that lead to no data, directly or through other unknowns."""
    structure = density.structure
    informed = set(
        needed(t for f in structure.factors if not structure.defines(f.statement) for t in (f.log, f.possible))
    )
    for unknown in reversed(density.unknowns):
        if unknown.free in informed:
            informed.update(needed(unknown.law.terms))
    alone = [u for u in density.places if u.free not in informed and all(term.fixed for term in u.law.terms)]
    if not alone:
        return None
    problem = about("prior_only", alone)
    if name := _unused_data(density):
        return Problem("unused_data", problem.line, problem.details | {"name": name})
    return problem


def _unused_data(density: Density) -> str | None:
    """Unused data that differ from an unknown's name only in capitals, or that are typed with no likelihood at all."""
    structure = density.structure
    used = {name for statement in structure.order for name in structure.uses(statement)}
    typed = [name for name, value in structure.reader.names.items() if value.term.fixed and name not in used]
    unknowns = {unknown.name.lower() for unknown in density.unknowns}
    alike = [name for name in (*typed, *structure.reader.data) if name.lower() in unknowns and name not in used]
    has_likelihood = len(structure.factors) > len(density.unknowns)
    return next(iter(alike if has_likelihood else alike + typed), None)


def funnel(density: Density) -> Problem | None:
    """A centred hierarchy: a vector of unknowns whose spread is itself unknown."""
    source = density.structure.program.source
    for unknown in density.places:
        law = unknown.law.law
        if law and law.name in _SCALED and unknown.size > 1 and not law.parameters[-1].fixed:
            call = unknown.statement.right
            given = AFTER_TILDE[call.word].match(call)
            *_, location, scale = (given.get(name) for name in law.law.parameters)
            assert scale
            details = {
                "name": unknown.name,
                "group": unknown.groups.name if unknown.groups else f"1:{unknown.size}",
                "location": source(location.place) if location else "0",
                "scale": f"({source(scale.place)})" if scale.kind == "binary" else source(scale.place),
            }
            return Problem("funnel", unknown.statement.place.line, details)
    return None


def modes(draws: np.ndarray) -> tuple[float, float] | None:
    """Two places where chains of one variable stay apart, although each chain mixes well where it is."""
    centres = np.median(draws, axis=1)
    order = np.argsort(centres)
    cut = np.diff(centres[order]).argmax() + 1
    lower, upper = draws[order[:cut]], draws[order[cut:]]
    is_apart = np.quantile(draws[order[cut - 1]], 0.9) < np.quantile(draws[order[cut]], 0.1)
    if is_apart and diagnostics.ess_bulk(draws - centres[:, None]) > 0.03 * draws.size:
        return float(f"{np.median(lower):.3g}"), float(f"{np.median(upper):.3g}")
    return None
