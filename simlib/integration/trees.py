"""Importance sampling from a regression tree that learns where the integrand is large."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from simlib import checks
from simlib.errors import SimulationError
from simlib.integration.averages import Average
from simlib.integration.box import KEPT, Array, Function, as_integrand, corners, require_budget
from simlib.integration.tally import Tally, batches
from simlib.progress import watched


def train(
    h: Function, a: Array, b: Array, rounds: int, each: int, leaves: int, floor: float, rng: np.random.Generator
) -> Iterator[tuple[Array, tuple[Array, Array, Array, Array]]]:
    """Each round draws from the tree, and fits a new one to |h| at all the points so far. Yields the draws and tree."""
    lows, highs, means = a[None], b[None], np.ones(1)  # a tree of one leaf
    x = np.empty((0, len(a)))
    y = np.empty(0)
    for _ in range(rounds):
        new, _density = draw_from_leaves(lows, highs, leaf_chances(lows, highs, means, floor), each, rng)
        x = np.concatenate([x, new])
        y = np.concatenate([y, np.abs(h(*new.T))])
        lows, highs, means, walls = grow_tree(x, y, a, b, leaves)
        yield new, (lows, highs, means, walls)


def draw_from_leaves(
    lows: Array, highs: Array, chances: Array, n: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """n points, each uniform in a leaf chosen by its chance, and the density g at each."""
    leaf = rng.choice(len(chances), n, p=chances)
    sides = (highs - lows)[leaf]
    return lows[leaf] + sides * rng.random(sides.shape), chances[leaf] / sides.prod(axis=1)


def leaf_chances(lows: Array, highs: Array, means: Array, floor: float) -> Array:
    """In proportion to the tree's integral over each leaf, but for a floor that is spread evenly."""
    volumes = np.prod(highs - lows, axis=1)
    even = volumes / volumes.sum()
    mass = means * volumes
    return (1 - floor) * mass / mass.sum() + floor * even if mass.sum() > 0 else even


def grow_tree(
    x: Array, y: Array, a: Array, b: Array, leaves: int, smallest: int = 5
) -> tuple[Array, Array, Array, Array]:
    """A regression tree: the corners of its leaves, the mean of y in each, and the walls between them."""
    grown = [(a, b, x, y)]
    cuts = [best_cut(x, y, smallest)]
    walls = []
    while len(grown) < leaves and max(cuts)[0] > 0:
        j = cuts.index(max(cuts))  # the leaf whose cut helps most
        low, high, x, y = grown.pop(j)
        _, axis, threshold = cuts.pop(j)
        across = np.arange(len(a)) == axis
        wall = np.where(across, threshold, low), np.where(across, threshold, high)
        left = x[:, axis] <= threshold
        grown += [(low, wall[1], x[left], y[left]), (wall[0], high, x[~left], y[~left])]
        cuts += [best_cut(points, values, smallest) for _, _, points, values in grown[-2:]]
        walls.append(wall)
    lows, highs, _, ys = zip(*grown)
    return np.array(lows), np.array(highs), np.array([y.mean() for y in ys]), np.reshape(walls, (-1, 2, len(a)))


def best_cut(x: Array, y: Array, smallest: int) -> tuple[float, int, float]:
    """The cut that most lowers the sum of squares of y about the mean of each side: (fall, axis, threshold)."""
    best = 0.0, 0, 0.0
    if len(y) < 2 * smallest or np.all(y == y[0]):
        return best
    k = np.arange(smallest, len(y) - smallest + 1)  # how many points may go to the left
    for axis, column in enumerate(x.T):
        order = column.argsort()
        last, following = column[order[k - 1]], column[order[k]]
        left_sum = (y - y.mean())[order].cumsum()[k - 1]
        fall = np.where(last < following, left_sum**2 / k + left_sum**2 / (len(y) - k), 0)
        i = fall.argmax()
        if fall[i] > best[0]:
            best = float(fall[i]), axis, float(last[i] + following[i]) / 2
    return best


@dataclass(frozen=True, repr=False)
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
        return leaf_chances(self.lows, self.highs, self.means, floor)

    @checks.public
    def draw(self, n: int, *, floor: float, rng: np.random.Generator) -> tuple[Array, Array]:
        """n points, each uniform in a leaf chosen by its probability, and the density g at each."""
        return draw_from_leaves(self.lows, self.highs, self.probabilities(floor), n, rng)

    def __repr__(self) -> str:
        return f"Tree({len(self.means)} leaves; dimension {self.lows.shape[1]})"


@dataclass(frozen=True, repr=False)
class TreeIntegral(Average):
    """An importance estimate from the last of `trees`. Round r drew `training[r]` (cut short) and fitted `trees[r]`."""

    trees: tuple[Tree, ...]
    training: tuple[Array, ...]


@checks.public
def best_split(x: Array, y: Array, *, smallest: int = 1) -> tuple[float, int, float]:
    """The cut that most lowers the sum of squares of y about the mean of each side: (fall, axis, threshold).

    With y centred, and S the sum of the k values on the left, the fall is S²/k + S²/(n − k). Each side keeps at least
    `smallest` points. The fall is 0 if no cut helps.

    >>> simlib.integration.best_split(np.array([[0.0], [1], [2], [3]]), np.array([5.0, 5, 5, 9]))
    (12.0, 0, 2.5)
    """
    checks.at_least(1, smallest=smallest)
    checks.same_length(x, y)
    return best_cut(x, y, smallest)


@checks.public
def fit_tree(x: Array, y: Array, lower: ArrayLike, upper: ArrayLike, *, leaves: int, smallest: int = 5) -> Tree:
    """A least-squares regression tree on a box: the leaf whose best cut helps most is cut, until there are `leaves`."""
    checks.at_least(1, smallest=smallest)
    checks.same_length(x, y)
    return Tree(*grow_tree(x, y, *corners(lower, upper), leaves, smallest))


@checks.public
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
    sign = float(np.prod(np.sign(b - a)))
    each = _points_a_round(n, training, rounds, floor, sign)
    h = as_integrand(h)
    trees = []
    drawn = []
    for x, tree in watched(train(h, np.minimum(a, b), np.maximum(a, b), rounds, each, leaves, floor, rng), rounds):
        trees.append(Tree(*tree))
        drawn.append(x[:KEPT].copy())
    tally = Tally(n - rounds * each, keep)
    for size in batches(n - rounds * each):
        x, g = trees[-1].draw(size, floor=floor, rng=rng)
        tally.add(x, sign * h(*x.T) / g)
    fields = tally.fields() | {"evaluations": n}
    return TreeIntegral(**fields, trees=tuple(trees), training=tuple(drawn))


def _points_a_round(n: int, training: float, rounds: int, floor: float, sign: float) -> int:
    checks.proportion(training=training)
    if not (0 <= floor <= 1 and rounds >= 1 and sign):
        raise SimulationError(
            "tree_settings", "A tree needs a box with some volume, at least one round, and a floor between 0 and 1."
        )
    require_budget(n, int(max(rounds / training, 2 / (1 - training))) + 1)
    return int(training * n / rounds)
