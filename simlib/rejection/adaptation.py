"""Adaptive rejection sampling: Gilks and Wild (1992), Gilks (1992) and Hörmann (1995)."""

from dataclasses import dataclass

import numpy as np

from simlib.errors import SimulationError
from simlib.inversion.checks import quiet, whole
from simlib.rejection.hulls import Hull, first_hull, refined
from simlib.rejection.landscape import Landscape, LogDensity, landscape, on_line, quantiles
from simlib.rejection.scales import LogScale, RootScale
from simlib.rejection.tries import Batch, Sample, until_accepted

# Each method's scale, and whether it uses derivatives.
_METHODS = {"tangents": (LogScale, True), "secants": (LogScale, False), "transformed": (RootScale, True)}


@dataclass(frozen=True)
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


@quiet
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
    whole(most_points=most_points)
    f = on_line(log_f)
    land = landscape(f)
    hulls, refined_at, tried = [_opening(land, method)], [], 0

    def attempt(m: int) -> Batch:
        nonlocal tried
        hull = hulls[-1]
        adapting = hull.points.size < most_points
        x, piece = hull._propose(min(m, hull.points.size**2 // 3) if adapting else m, rng)
        u = rng.random(x.size)
        unsure = hull._above_squeeze(x, u, piece)  # the rest are accepted with no call to f
        if adapting and unsure.any():  # the hull is about to change, so the later tries are dropped
            x, u, unsure = (column[: unsure.argmax() + 1] for column in (x, u, unsure))
        accepted, tried = ~unsure, tried + x.size
        if (i := np.flatnonzero(unsure)).size:
            log_fx = np.array([f.log_density(x[i])]) if i.size == 1 else f.log_densities(x[i])
            accepted[i] = u[i] * hull.envelope(x[i]) < np.exp(log_fx - hull.log_unit)
            if adapting and (tighter := refined(hull, land, x[-1], log_fx[-1])) is not hull:
                hulls.append(tighter)
                refined_at.append(tried - 1)
        return {"x": x, "u": u, "accepted": accepted, "evaluated": unsure}

    sample = until_accepted(attempt, n)
    made = int(np.searchsorted(refined_at, sample.tries.sum()))
    return Adapted(**vars(sample), hulls=tuple(hulls[: made + 1]), refined_at=np.array(refined_at[:made], dtype=int))
