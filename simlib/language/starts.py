"""Finds starting points that are possible, far apart, and of about the right size."""

import numpy as np

from simlib.formula import FormulaError
from simlib.language.density import Density
from simlib.language.messages import fault

_TRIES = 4  # for each chain, from the prior and again from near 0
_LADDER = 4.0 ** np.arange(-3, 17)
_WORTHWHILE = 4.0  # a smaller gain in the log density is left to the sampler
_MOST_SWEEPS = 12


def starts(density: Density, chains: int, budget: float, rng: np.random.Generator) -> np.ndarray:
    """A start for each chain: the best of its own few tries, then moved as far as the data ask."""
    shape = (chains * _TRIES, density.dimension)
    tries = np.concatenate([rng.uniform(-2, 2, shape), _from_the_prior(density, rng.uniform(-2, 2, shape), rng)])
    tries = _whole_in_range(density, tries)
    heights = _heights(density, tries).reshape(-1, chains)
    x = tries.reshape(-1, chains, density.dimension)[heights.argmax(axis=0), np.arange(chains)]
    lost = np.isinf(heights.max(axis=0))
    if lost.any():
        found = np.concatenate([x[~lost], _wide_search(density, tries, rng, needed=lost.all())])
        x[lost] = found[rng.integers(len(found), size=lost.sum())]
    return _climbed(density, x, budget, rng)


def _heights(density: Density, x: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(density.gradient(x)).all(axis=1), density.log(x), -np.inf)


def _from_the_prior(density: Density, x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The points, with each unknown redrawn from its law before truncation, wherever that gives a usable value."""
    for unknown in density.unknowns:
        if law := unknown.law.law:
            with density.structure.reader.at(unknown.statement.place):
                tape = density.tape([unknown.freed(law.draw(unknown.size))])
            (drawn,) = density.run(tape, x, rng)
            is_usable = np.abs(drawn) < (20 if unknown.transform else np.inf)
            np.copyto(x[:, density.places[unknown]], drawn, where=is_usable)
    return x


def _whole_in_range(density: Density, x: np.ndarray) -> np.ndarray:
    for unknown in density.unknowns:
        if unknown.law.whole:
            place = density.places[unknown]
            low, high = density.run(density.tape([unknown.low, unknown.high]), x)
            x[:, place] = np.clip(np.rint(x[:, place]), np.ceil(low), np.floor(high))
    return x


def _wide_search(density: Density, tries: np.ndarray, rng: np.random.Generator, needed: bool) -> np.ndarray:
    """Possible points among many of every size. If some are `needed` and there are none, it says what is in the way."""
    count = int(np.clip(2e8 // (density.work + 1), 100, 4000))
    x = tries[rng.integers(len(tries), size=count)]
    for unknown, place in density.places.items():
        sizes = 10 ** rng.uniform(-1, 1.3 if unknown.transform else 6, (count, 1))
        shifted = sizes * rng.choice([-1, 0, 1], (count, 1)) + rng.uniform(-0.5, 0.5, (count, 1))
        x[:, place] = np.where(rng.random((count, 1)) < 0.7, shifted, x[:, place])
    x = _whole_in_range(density, x)
    found = x[np.isfinite(_heights(density, x))]
    if needed and not len(found):
        raise _obstacle(density, np.concatenate([tries[-50:], x[:50]]))
    return found


def _obstacle(density: Density, x: np.ndarray) -> FormulaError:
    """The error that names the entry that was impossible at the most points."""
    factors = density.structure.factors
    with density.structure.reader.at(factors[-1].statement.place):
        tape = density.tape([factor.pointwise() for factor in factors])
    shares = [np.isfinite(values).mean(axis=0) for values in density.run(tape, x)]
    factor, share = min(zip(factors, shares), key=lambda pair: pair[1].min())
    return fault("no_start", factor.statement.place, name=factor.name, row=int(share.argmin()) + 1)


def _climbed(density: Density, x: np.ndarray, budget: float, rng: np.random.Generator) -> np.ndarray:
    """Shifts one unknown at a time by steps of every size, for as long as that gains much.

    A vector shifts as a whole, so a hierarchy can't collapse to the point where its density is infinite.
    """
    chains = np.arange(len(x))
    heights = density.log(x)
    limit = density.spent + budget
    for _ in range(_MOST_SWEEPS):
        before = heights
        for unknown in reversed(density.unknowns):
            if density.spent > limit:
                return x
            ladder = _LADDER[:6] if unknown.transform else _LADDER
            shifts = np.concatenate([ladder, -ladder])[:, None] * 4 ** rng.uniform(-0.5, 0.5, len(x))
            tries = np.repeat(x[None], len(shifts), axis=0)
            tries[:, :, density.places[unknown]] += (np.rint(shifts) if unknown.law.whole else shifts)[:, :, None]
            found = density.log(tries.reshape(-1, density.dimension)).reshape(shifts.shape)
            best = tries[found.argmax(axis=0), chains]
            reached = _heights(density, best)
            is_better = reached > heights + _WORTHWHILE
            x = np.where(is_better[:, None], best, x)
            heights = np.where(is_better, reached, heights)
        if (heights > before).mean() < 0.25:
            break
    return x
