"""What the Code views of the Markov chain labs share."""

from collections.abc import Sequence

import numpy as np

from simlib import Target
from simlib.mcmc import Chain
from simulario import Written


def log_density_of(f: Target) -> Written:
    assert f.formula is not None
    return Written(f.formula, "log", of_point=True)


def gradient_of(f: Target) -> Written:
    assert f.formula is not None
    return Written(f.formula, "log_gradient", of_point=True)


def starts_of(run: Sequence[Chain]) -> np.ndarray:
    """Each chain's start, to six digits."""
    return np.array([[float(f"{value:.6g}") for value in chain.start] for chain in run])


def draws_plot(f: Target) -> str:
    """The `plot` of a recipe's `kept` draws over the target, whose logarithm is its `log_f`."""
    grids = [f"np.linspace({low:.4g}, {high:.4g}, 200)" for low, high in f.plot_range]
    if f.dimension == 1:
        lines = [
            f"grid = {grids[0]}",
            "density = np.nan_to_num(np.exp([log_f(np.array([at])) - log_total for at in grid]), posinf=0)",
            'plt.hist(np.ravel(kept), bins=grid[::4], density=True, label="draws")',
            'plt.plot(grid, density, label="target")',
            'plt.xlabel("x")',
            'plt.ylabel("density")',
            "plt.legend()",
        ]
        return "\n".join([f"log_total = {f.log_normaliser:.6g}  # the logarithm of the integral of f", *lines])
    lines = [
        f"across = {grids[0]}",
        f"up = {grids[1]}",
        "heights = np.array([[log_f(np.array([a, b])) for a in across] for b in up])",
        'plt.plot(*np.reshape(kept, (-1, np.shape(kept)[-1])).T[:2], ".", markersize=2, alpha=0.3, zorder=1)',
        "plt.contour(across, up, np.exp(heights - np.nanmax(heights)), levels=[0.01, 0.1, 0.4, 0.8])",
        'plt.xlabel("x")',
        'plt.ylabel("y")',
    ]
    return "\n".join(lines)
