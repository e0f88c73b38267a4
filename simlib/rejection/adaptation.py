"""Adaptive rejection sampling: Gilks and Wild (1992), Gilks (1992) and Hörmann (1995)."""

from collections.abc import Callable
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

from simlib import checks
from simlib.errors import SimulationError
from simlib.rejection.hulls import Hull, first_hull, pieces_of, refined
from simlib.rejection.landscape import Landscape, LogDensity, landscape, on_line, quantiles
from simlib.rejection.pieces import draw_under
from simlib.rejection.scales import LogScale, RootScale
from simlib.rejection.tries import Batch, OnArrays, Sample, until_accepted

# Each method's scale, and whether it uses derivatives.
_METHODS = {"tangents": (LogScale, True), "secants": (LogScale, False), "transformed": (RootScale, True)}


def propose_and_adapt(
    log_f: OnArrays, hull: SimpleNamespace, add_points: Callable, adapting: bool, m: int, rng: np.random.Generator
) -> tuple:
    """Up to m tries of adaptive rejection, and the hull for the next ones. The accepted x are draws from f."""
    x, envelope = draw_under(hull, m, rng)
    u = rng.random(m)
    squeeze = hull.density(np.interp(x, hull.points, hull.y, left=-np.inf, right=-np.inf))  # the chords
    unsure = u * envelope >= squeeze  # a dart under the squeeze is under f
    if adapting and unsure.any():  # the hull is about to change, so the later tries are dropped
        x, u, envelope, unsure = (column[: unsure.argmax() + 1] for column in (x, u, envelope, unsure))
    log_fx = log_f(x[unsure])  # only these cost an evaluation
    accepted = ~unsure
    accepted[unsure] = u[unsure] * envelope[unsure] < np.exp(log_fx)
    if adapting and unsure.any():
        hull = add_points(x[unsure], log_fx)  # what was paid for tightens the hull
    return x, u, unsure, accepted, hull


@dataclass(frozen=True, repr=False)
class Adapted(Sample):
    """A `Sample` with the `hulls` that were used, in order. Hull i + 1 was made at the try `refined_at[i]`, from 0."""

    hulls: tuple[Hull, ...]
    refined_at: np.ndarray


def _opening(land: Landscape, method: str) -> Hull:
    if method not in _METHODS:
        raise SimulationError(
            "rejection_option", "{name} is not one of {options}.", name=method, options=", ".join(_METHODS)
        )
    scale, tangents = _METHODS[method]
    x = quantiles(land.target, [0.1, 0.6, 0.95])
    return first_hull(land, scale, x, tangents=tangents, log_unit=float(land.log_f.max()))


@checks.public
@np.errstate(all="ignore")
def adaptive(
    log_f: LogDensity, n: int, *, method: str = "tangents", most_points: int = 32, rng: np.random.Generator
) -> Adapted:
    """n draws by rejection under a hull that gains a point wherever f has to be evaluated, up to `most_points`.

    The hull is made of "tangents" or "secants" to ln f, which must be concave, or, if "transformed", of tangents to
    −1/√f, which is concave for more densities. A first survey of f places three points and checks the concavity.

    >>> sample = simlib.rejection.adaptive(simlib.Target.from_text("exp(-(x - 1000)^2/2)"), 10_000, rng=rng)
    >>> round(float(sample.draws.mean())), sample.acceptance > 0.99, sample.evaluations < 200
    (1000, True, True)
    """
    checks.at_least(1, most_points=most_points)
    f = on_line(log_f)
    land = landscape(f)
    hulls = [_opening(land, method)]
    log_unit = hulls[0].log_unit
    pieces = pieces_of(hulls[0])
    refined_at = []
    tried = 0

    def log_scaled(x: np.ndarray) -> np.ndarray:
        return (f.log_densities(x) if x.size > 1 else np.array([f.log_density([point]) for point in x])) - log_unit

    def add_points(x: np.ndarray, log_fx: np.ndarray) -> SimpleNamespace:
        tighter = refined(hulls[-1], land, x.item(), log_fx.item() + log_unit)
        if tighter is not hulls[-1]:
            hulls.append(tighter)
        return pieces_of(tighter)

    def attempt(m: int) -> Batch:
        nonlocal pieces, tried
        hull = hulls[-1]
        adapting = hull.points.size < most_points
        if adapting:
            m = min(m, hull.points.size**2 // 3)  # about as many tries as a hull lasts
        x, u, unsure, accepted, pieces = propose_and_adapt(log_scaled, pieces, add_points, adapting, m, rng)
        tried += x.size
        if hulls[-1] is not hull:
            refined_at.append(tried - 1)
        return {"x": x, "u": u, "accepted": accepted, "evaluated": unsure}

    sample = until_accepted(attempt, n)
    made = int(np.searchsorted(refined_at, sample.tries.sum()))
    return Adapted(**vars(sample), hulls=tuple(hulls[: made + 1]), refined_at=np.array(refined_at[:made], dtype=int))
