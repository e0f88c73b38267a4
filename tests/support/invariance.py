"""One test for any Markov kernel: exact draws of the target, once moved, must still follow the target, jointly.

If the kernel keeps the target, then for any set A as many points enter A as leave it, on average. So among the points
that cross A's border, the number that enter is binomial(crossings, 1/2), exactly. The sets are cut at quantiles of
each coordinate, of each pair's sum, difference and product, and of the distance to the centre.
"""

import inspect
from itertools import combinations

import numpy as np
from scipy.special import bdtr

LEVEL = 1e-4
QUANTILES = [0.03, 0.15, 0.35, 0.5, 0.65, 0.85, 0.97]


def _features(points, centre, spread):
    z = ((points - centre) / spread).T
    pairs = [feature for a, b in combinations(z, 2) for feature in (a + b, a - b, a * b)]
    return np.array([*z, *np.abs(z), *pairs, (z**2).sum(axis=0)])


def invariance_p_value(draw, move, *, size=2000, seed=1):
    """The Bonferroni p-value of "the kernel keeps the target".

    `draw(size, rng)` gives independent exact draws, (size, d) or (size,). `move(point, rng)` runs the kernel for a few
    steps from a point of shape (d,), and gives the last state or the `Chain`.
    """
    rng = np.random.default_rng(seed)
    reference, before = (np.reshape(draw(size, rng), (size, -1)).astype(float) for _ in range(2))
    moved = [move(point.copy(), rng) for point in before]
    after = np.reshape([end.draws[-1] if hasattr(end, "draws") else end for end in moved], before.shape)
    if not np.isfinite(after).all():
        return 0.0
    if (after != before).any(axis=1).mean() < 0.05:
        raise RuntimeError("The kernel hardly moves, so it would keep any target.")

    centre, spread = np.median(reference, axis=0), reference.std(axis=0)
    cuts = np.quantile(_features(reference, centre, spread), QUANTILES, axis=1)[:, :, None]
    was_in, is_in = (_features(points, centre, spread) <= cuts for points in (before, after))
    entered, left = (is_in & ~was_in).sum(axis=2), (was_in & ~is_in).sum(axis=2)
    p = 2 * bdtr(np.minimum(entered, left), entered + left, 0.5)
    return min(1.0, float(p.min()) * p.size)


def assert_invariant(draw, move, **options):
    p = invariance_p_value(draw, move, **options)
    assert p > LEVEL, f"The kernel doesn't keep the target (p = {p:.2g})."


def assert_not_invariant(draw, move, **options):
    """For planted faults: the harness must notice them."""
    p = invariance_p_value(draw, move, **options)
    assert p < LEVEL, f"The fault went unnoticed (p = {p:.2g})."


def with_fault(function, right, wrong):
    """The function, from a fresh copy of its module in whose source the text `right` is replaced by `wrong`."""
    module = inspect.getmodule(inspect.unwrap(function))
    source = inspect.getsource(module)
    assert source.count(right) == 1, f"{right!r} must occur once in {module.__name__}."
    namespace = {"__name__": module.__name__}
    exec(source.replace(right, wrong), namespace)
    return namespace[function.__name__]
