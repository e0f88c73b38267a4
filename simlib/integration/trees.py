"""Importance sampling from a regression tree that learns where the integrand is large."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from simlib.errors import SimulationError
from simlib.integration.averages import Average
from simlib.integration.box import KEPT, Array, Function, corners, evaluate, require_budget, require_share
from simlib.integration.tally import Tally, batches
from simlib.progress import watched


@dataclass(frozen=True)
class Tree:
    """A step function: on the leaf from `lows[j]` to `highs[j]` it is `means[j]`.

    Each row of `cuts` holds the two opposite corners of a dividing wall, in the order in which they were made.
    """

    lows: Array
    highs: Array
    means: Array
    cuts: Array

    @property
    def volumes(self) -> Array:
        """The size of each leaf."""
        return np.prod(self.highs - self.lows, axis=1)

    def probabilities(self, floor: float) -> Array:
        """Each leaf's chance: in proportion to the tree's integral over it, but for a `floor` spread evenly."""
        even, mass = self.volumes / self.volumes.sum(), self.means * self.volumes
        return (1 - floor) * mass / mass.sum() + floor * even if mass.sum() > 0 else even

    def draw(self, n: int, *, floor: float, rng: np.random.Generator) -> tuple[Array, Array]:
        """n points, each uniform in a leaf chosen by its probability, and the density g at each."""
        p = self.probabilities(floor)
        leaf = rng.choice(len(p), n, p=p)
        x = self.lows[leaf] + (self.highs - self.lows)[leaf] * rng.random((n, self.lows.shape[1]))
        return x, p[leaf] / self.volumes[leaf]


@dataclass(frozen=True)
class TreeIntegral(Average):
    """An importance estimate from the last of `trees`. Round r drew `training[r]` (cut short) and fitted `trees[r]`."""

    trees: tuple[Tree, ...]
    training: tuple[Array, ...]


def best_split(x: Array, y: Array, *, smallest: int = 1) -> tuple[float, int, float]:
    """The cut that most lowers the sum of squares of y about the mean of each side: (fall, axis, threshold).

    With y centred, and S the sum of the k values on the left, the fall is S²/k + S²/(n − k). Each side keeps at least
    `smallest` points. The fall is 0 if no cut helps.

    >>> simlib.integration.best_split(np.array([[0.0], [1], [2], [3]]), np.array([5.0, 5, 5, 9]))
    (12.0, 0, 2.5)
    """
    n = len(y)
    if n < 2 * smallest or not np.count_nonzero(y != y[0]):
        return 0.0, 0, 0.0
    order = x.T.argsort(axis=1)
    ordered = np.sort(x.T, axis=1)
    k = np.arange(float(smallest), n - smallest + 1)
    last, following = ordered[:, smallest - 1 : n - smallest], ordered[:, smallest : n - smallest + 1]
    squares = (y - y.sum() / n).take(order).cumsum(axis=1)[:, smallest - 1 : n - smallest] ** 2
    fall = (squares / k + squares / (n - k)) * (last < following)  # no cut passes between equal points
    best = divmod(int(fall.argmax()), len(k))
    return float(fall[best]), best[0], float(last[best] + following[best]) / 2


def fit_tree(x: Array, y: Array, lower: ArrayLike, upper: ArrayLike, *, leaves: int, smallest: int = 5) -> Tree:
    """A least-squares regression tree on a box: the leaf whose best cut helps most is cut, until there are `leaves`."""
    grown = [(*corners(lower, upper), x, y)]
    splits = [best_split(x, y, smallest=smallest)]
    cuts = []
    for _ in watched(range(leaves - 1)):
        j = splits.index(max(splits))
        if splits[j][0] == 0:
            break
        (low, high, x, y), (_, axis, threshold) = grown.pop(j), splits.pop(j)
        across, left = np.arange(len(low)) == axis, x[:, axis] <= threshold
        wall_low, wall_high = np.where(across, threshold, low), np.where(across, threshold, high)
        for corner, opposite, side in ((low, wall_high, left), (wall_low, high, ~left)):
            grown.append((corner, opposite, x.compress(side, axis=0), y.compress(side)))
        splits += [best_split(leaf[2], leaf[3], smallest=smallest) for leaf in grown[-2:]]
        cuts.append((wall_low, wall_high))
    lows, highs, _, values = zip(*grown, strict=True)
    means = np.array([y.sum() / len(y) for y in values])
    return Tree(np.array(lows), np.array(highs), means, np.array(cuts).reshape(-1, 2, len(lows[0])))


def tree_importance(
    h: Function,
    lower: ArrayLike,
    upper: ArrayLike,
    n: int,
    *,
    training: float = 0.25,
    rounds: int = 3,
    leaves: int = 128,
    floor: float = 0.2,
    keep: int = KEPT,
    rng: np.random.Generator,
) -> TreeIntegral:
    """The integral of h over a box, by importance sampling from a regression tree fitted to |h|.

    A `training` share of the n points goes on `rounds` of drawing from the tree and refitting it; the rest are fresh
    draws for the estimate. For a mean under a density f, integrate h·f. The `floor` gives every leaf some probability:
    with none, a leaf where only zeros were seen is never visited, and the estimate is biased.

    >>> peak = lambda x, y: np.exp(-100 * ((x - 0.4) ** 2 + (y - 0.4) ** 2))
    >>> result = simlib.integration.tree_importance(peak, [0, 0], [1, 1], 10_000, rng=rng)
    >>> result.against(np.pi / 100).errors_off < 4
    True
    """
    a, b = corners(lower, upper)
    sign, low, high = float(np.prod(np.sign(b - a))), np.minimum(a, b), np.maximum(a, b)
    each = _points_a_round(n, training, rounds, floor, sign)
    tree = Tree(low[None], high[None], np.ones(1), np.empty((0, 2, len(a))))
    trees, xs, ys = [], [], []
    for _ in watched(range(rounds)):
        x, _ = tree.draw(each, floor=floor, rng=rng)
        xs.append(x)
        ys.append(np.abs(evaluate(h, x)))
        tree = fit_tree(np.concatenate(xs), np.concatenate(ys), low, high, leaves=leaves)
        trees.append(tree)
    tally = Tally(n - rounds * each, keep)
    for size in batches(n - rounds * each):
        x, g = tree.draw(size, floor=floor, rng=rng)
        tally.add(x, sign * evaluate(h, x) / g)
    fields = tally.fields() | {"evaluations": n}
    return TreeIntegral(**fields, trees=tuple(trees), training=tuple(x[:KEPT].copy() for x in xs))


def _points_a_round(n: int, training: float, rounds: int, floor: float, sign: float) -> int:
    require_share("training", training)
    if not (0 <= floor <= 1 and rounds >= 1 and sign):
        raise SimulationError(
            "tree_settings", "A tree needs a box with some volume, at least one round, and a floor between 0 and 1."
        )
    require_budget(n, int(max(rounds / training, 2 / (1 - training))) + 1)
    return int(training * n / rounds)
