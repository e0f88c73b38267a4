"""Decides what must be said about a finished run."""

from collections.abc import Mapping

import numpy as np

from simlib.diagnostics import Summary
from simlib.language import problems
from simlib.language.density import Density
from simlib.language.problems import Problem
from simlib.language.sampling import HIGHEST_RHAT
from simlib.language.tails import long_tailed


def judged(
    density: Density,
    points: np.ndarray,
    draws: Mapping[str, np.ndarray],
    summaries: Mapping[str, Summary],
    lines: Mapping[str, int],
    divergent: np.ndarray,
    least_ess: float,
    is_tuned: bool,
) -> tuple[Problem, ...]:
    """The run's problems, the gravest first. An improper posterior explains all the others, so it comes alone."""
    confounded = problems.unidentified(density, points)
    if confounded and confounded.serious:
        return (confounded,)
    if improper := problems.improper(density, points[:, -1]):
        return (improper,)
    whole = {name for column, name in enumerate(summaries) if column in density.whole}
    varying = {name: summary for name, summary in summaries.items() if name not in whole or np.ptp(draws[name]) > 0}
    funnel = problems.funnel(density)
    may_stick = funnel is not None and divergent.any()  # a chain that sticks in the neck looks like a second mode
    found = _mixing(draws, varying, lines, least_ess, seek_modes=not may_stick)
    is_split = bool(found) and found[0].kind == "modes"
    if divergent.any():
        counts = {"count": int(divergent.sum()), "total": divergent.size}
        found.insert(is_split, Problem("divergences", min(lines.values()), counts))
    if found and not is_split and not is_tuned:
        found.append(Problem("untuned", min(lines.values())))
    elif found and not is_split:
        if funnel:
            found.insert(0, funnel)
        if flat := problems.flat(density):
            found.append(problems.about("perhaps_improper", flat))
    if not found or (is_tuned and not is_split and not funnel):
        unknowns = list(summaries)
        if names := [unknowns[i] for i in long_tailed(density, points, [draws[name] for name in unknowns])]:
            found.append(Problem("long_tails", lines[names[0]], {"name": names[0], "unknowns": tuple(names)}))
    for name, values in draws.items():
        if count := int((~np.isfinite(values)).sum()):
            found.append(
                Problem("undefined_quantity", lines[name], {"name": name, "count": count, "total": values.size})
            )
            break
    return (*found, *filter(None, [confounded, problems.prior_only(density)]))


def _mixing(
    draws: Mapping[str, np.ndarray],
    summaries: Mapping[str, Summary],
    lines: Mapping[str, int],
    least_ess: float,
    seek_modes: bool,
) -> list[Problem]:
    rhats = {name: float(np.nan_to_num(summary.rhat, nan=np.inf, posinf=np.inf)) for name, summary in summaries.items()}
    worst_first = sorted(rhats, key=lambda name: -rhats[name])
    for name in worst_first:
        if seek_modes and rhats[name] > 1.05 and (places := problems.modes(draws[name])):
            return [Problem("modes", lines[name], {"name": name, "one": places[0], "other": places[1]})]
    if worst_first and rhats[name := worst_first[0]] > HIGHEST_RHAT:
        return [Problem("unconverged", lines[name], {"name": name, "rhat": rhats[name]})]
    sizes = {name: float(np.fmin(summary.ess_bulk, 2.5 * summary.ess_tail)) for name, summary in summaries.items()}
    if sizes and sizes[name := min(sizes, key=lambda name: sizes[name])] < least_ess:
        ess = float(np.fmin(summaries[name].ess_bulk, summaries[name].ess_tail))
        return [Problem("few_draws", lines[name], {"name": name, "ess": ess})]
    return []
