"""The one harness for samplers: do these draws have this whole distribution, and are they independent?

    assert_continuous(x, stats.gamma(4, scale=0.5))       # or any vectorised CDF
    assert_discrete(k, stats.poisson(2))                  # or {value: probability}
    assert_independent(xy, stats.norm(), stats.expon())   # columns with these laws, independent of each other
    assert_joint(xy, stats.multivariate_normal(mu, cov))  # or an (m, d) array of reference draws

A right sampler fails a call with probability about 1e-4. Twenty thousand draws show an error of 0.02 in the CDF.
Pass `independent=False` where consecutive draws may depend on each other; the law is still tested as if they didn't.
"""

from itertools import combinations

import numpy as np
from scipy import stats

LEVEL = 1e-4
FEWEST = 500
PER_CELL = 25


def assert_continuous(draws, law, *, independent=True):
    """`law` is a frozen SciPy distribution, or its CDF."""
    u = _to_uniform(_checked(draws, 1), law)
    _judge(_uniform_p_values(u) | (_serial_p_value(u) if independent else {}))


def assert_discrete(draws, law, *, independent=True):
    """`law` is a frozen SciPy distribution on the integers, or a dict from value to probability."""
    x = _checked(draws, 1)
    if isinstance(law, dict):
        values = np.array(sorted(law), dtype=float)
        masses = np.array([law[value] for value in sorted(law)], dtype=float)
        assert np.isclose(masses.sum(), 1), "the reference probabilities don't add up to 1"
        assert np.isin(x, values).all(), "a draw is not a possible value"
        index = np.searchsorted(values, x)
        mass, upto = masses[index], np.cumsum(masses)[index]
    else:
        values, index = np.unique(x, return_inverse=True)
        mass, upto = law.pmf(values)[index], law.cdf(values)[index]
    assert (mass > 0).all(), "a draw is not a possible value"
    # Spreading each draw evenly over its jump of the CDF makes it exactly uniform.
    u = np.clip(upto - mass * _own_rng().random(x.size), 0, 1)
    _judge(_uniform_p_values(u) | (_serial_p_value(u) if independent else {}))


def assert_independent(draws, *laws):
    """The columns of `draws` have these continuous laws and are independent of each other."""
    x = _checked(draws, 2)
    u = np.column_stack([_to_uniform(column, law) for column, law in zip(x.T, laws, strict=True)])
    p_values = {"all columns": _cube_p_value(u)}
    for i, column in enumerate(u.T):
        p_values |= {f"column {i}, {name}": p for name, p in _uniform_p_values(column).items()}
    for pair in combinations(range(u.shape[1]), 2):
        p_values[f"columns {pair}"] = _cube_p_value(u[:, pair])
    _judge(p_values)


def assert_joint(draws, law):
    """`law` is a multivariate SciPy distribution, or an array of many independent draws from it."""
    x = _checked(draws, 2)
    reference = law.rvs(size=4 * len(x), random_state=_own_rng()) if hasattr(law, "rvs") else law
    reference = _checked(reference, 2)
    assert reference.shape[1] == x.shape[1], "the draws have the wrong number of coordinates"
    p_values = {
        f"column {i}": stats.ks_2samp(a, b, method="asymp").pvalue
        for i, (a, b) in enumerate(zip(x.T, reference.T, strict=True))
    }
    for cells in (16, 256):
        p_values[f"up to {cells} boxes"] = _boxes_p_value(x, reference, cells)
    _judge(p_values)


def _own_rng():
    # A stream that no test's sampler shares, whatever its seed.
    return np.random.Generator(np.random.Philox(20_240_229))


def _checked(draws, dimensions):
    x = np.asarray(draws, dtype=float)
    if x.ndim != dimensions or len(x) < FEWEST:
        raise ValueError(f"The harness needs at least {FEWEST} draws in a {dimensions}-D array, not shape {x.shape}.")
    assert np.isfinite(x).all(), "a draw is not finite"
    return x


def _to_uniform(x, law):
    if hasattr(law, "support") and callable(law.support):
        low, high = law.support()
        assert low <= x.min() and x.max() <= high, "a draw is outside the support"
    return np.asarray(getattr(law, "cdf", law)(x), dtype=float)


def _uniform_p_values(u):
    """Kolmogorov-Smirnov sees shifts, the cells see dents, and the counts at the ends see cut or fat tails."""
    p_values = {"Kolmogorov-Smirnov": stats.kstest(u, "uniform", method="asymp").pvalue}
    p_values["cells"] = _cube_p_value(u[:, None], most=100)
    tail = PER_CELL / u.size
    for name, count in (("lower tail", np.sum(u < tail)), ("upper tail", np.sum(u > 1 - tail))):
        p_values[name] = 2 * min(stats.binom.cdf(count, u.size, tail), stats.binom.sf(count - 1, u.size, tail))
    return p_values


def _serial_p_value(u):
    return {"consecutive pairs": _cube_p_value(u[: u.size // 2 * 2].reshape(-1, 2))}


def _cube_p_value(u, most=10):
    n, d = u.shape
    side = int(np.clip((n / PER_CELL) ** (1 / d), 2, most))
    index = np.ravel_multi_index(tuple(np.minimum(u * side, side - 1).astype(int).T), (side,) * d)
    return stats.chisquare(np.bincount(index, minlength=side**d)).pvalue


def _boxes_p_value(x, reference, cells):
    """Halve the pooled sample at medians, one axis after another, and compare the two samples' shares of each box."""
    pooled = np.vstack([x, reference])
    boxes = [np.arange(len(pooled))]
    for depth in range(int(np.log2(min(cells, min(len(x), len(reference)) / PER_CELL)))):
        column = pooled[:, depth % x.shape[1]]
        sides = [(box, column[box] <= np.median(column[box])) for box in boxes]
        boxes = [half for box, low in sides for half in (box[low], box[~low]) if half.size]
    return stats.chi2_contingency([[np.sum(box < len(x)), np.sum(box >= len(x))] for box in boxes]).pvalue


def _judge(p_values):
    failed = {name: float(f"{p:.2g}") for name, p in p_values.items() if not p > LEVEL / len(p_values)}
    assert not failed, f"the draws don't have this distribution: p-values {failed}"
