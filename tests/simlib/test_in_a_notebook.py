"""simlib is one library: what a person tries first in a notebook works in every topic."""

import importlib
import inspect
import math

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import simlib
from simlib import Distribution, SimulationError, checks, diagnostics, mcmc, targets
from simlib.callables import on_arrays

TOPICS = [name for name in dir(simlib) if name.islower() and not name.startswith("_")]


def public_functions(topic):
    module = importlib.import_module(f"simlib.{topic}")
    for name in module.__all__:
        thing = getattr(module, name)
        if inspect.isclass(thing):
            members = {key: value for key, value in vars(thing).items() if not key.startswith("_")}
            yield from ((f"{name}.{key}", value) for key, value in members.items() if inspect.isfunction(value))
        elif callable(thing):
            yield name, thing


def is_forgiving(function):
    """Whether `checks.public` is among the function's decorators."""
    while function is not None:
        if getattr(function, "__code__", None) is checks.public(lambda: None).__code__:
            return True
        function = getattr(function, "__wrapped__", None)
    return False


@pytest.mark.parametrize("topic", sorted(set(TOPICS) - {"progress"}))
def test_whatever_takes_rng_or_a_count_takes_a_seed_and_1e4(topic):
    def needs_it(function):
        parameters = inspect.signature(function).parameters
        return "rng" in parameters or any(p.annotation in (int, int | None) for p in parameters.values())

    assert [name for name, f in public_functions(topic) if needs_it(f) and not is_forgiving(f)] == []


def test_a_seed_and_a_count_written_as_a_float():
    f = targets.named("normal")
    seeded = mcmc.random_walk(f, 0, 1e3, rng=1)
    np.testing.assert_array_equal(seeded, mcmc.random_walk(f.log_density, [0], 1000, rng=np.random.default_rng(1)))
    for arguments, code in (({"n": 10.5, "rng": 1}, "not_whole"), ({"n": 10, "rng": "one"}, "not_a_seed")):
        with pytest.raises(SimulationError) as caught:
            mcmc.random_walk(f, 0, **arguments)
        assert caught.value.code == code


def test_the_library_lists_its_topics_and_its_version():
    assert {"mcmc", "gibbs", "Estimate", "__version__"} <= set(dir(simlib))
    assert all(getattr(simlib, name) for name in dir(simlib))


@pytest.mark.parametrize("dimension", [1, 2, 6])
def test_a_chain_is_its_draws(dimension):
    chains = [mcmc.random_walk(targets.normal(dimension), [0] * dimension, 2000, rng=seed) for seed in (1, 2)]
    first, x = chains[0], np.array([chain.draws for chain in chains])
    assert len(repr(first)) < 200
    np.testing.assert_array_equal(pd.DataFrame(first), first.draws)
    assert pd.DataFrame(mcmc.as_table(chains)).shape == (4000, dimension + 2)
    assert [values.shape for values in mcmc.as_variables(chains).values()] == [(2, 2000)] * dimension
    sizes = [diagnostics.ess_bulk(x[0, :, i]) for i in range(dimension)]
    assert (
        np.ravel(diagnostics.ess_bulk(first)).tolist() == np.ravel(diagnostics.ess_bulk(first.draws)).tolist() == sizes
    )
    assert np.ravel(diagnostics.rhat(chains)).tolist() == [diagnostics.rhat(x[:, :, i]) for i in range(dimension)]


def test_many_short_chains_are_still_chains_and_the_reading_is_named():
    x = np.random.default_rng(1).standard_normal((200, 20))
    with pytest.warns(UserWarning, match="200 chains of 20 draws"):
        assert diagnostics.rhat(x) < 1.05


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda x, y: x * y, lambda x, y: x * y),
        (lambda x, y: math.hypot(x, y) if x > 0 else 0, lambda x, y: np.hypot(x, y) * (x > 0)),
        (lambda p: np.sum(p**2), lambda x, y: x**2 + y**2),
        (lambda p: np.sum(p**2, axis=-1), lambda x, y: x**2 + y**2),
        (lambda x, y: np.sum(x**2 + y**2), lambda x, y: x**2 + y**2),
        (lambda x, y: x / np.max(np.abs(x)), lambda x, y: np.sign(x)),
        (lambda x, y: 3, lambda x, y: 0 * x + 3),
        (lambda x, y: ~(x > 0), lambda x, y: 1.0 * (x <= 0)),
        (np.hypot, np.hypot),
        (optimize.rosen, lambda x, y: 100 * (y - x**2) ** 2 + (1 - x) ** 2),
        (stats.multivariate_normal([0, 0]).pdf, lambda x, y: np.exp(-(x**2 + y**2) / 2) / (2 * np.pi)),
    ],
)
def test_a_function_may_be_written_in_any_of_the_usual_ways(function, expected):
    adapted = on_arrays(function)
    for size in (2, 50, 2, 1):
        x, y = np.random.default_rng(size).standard_normal((2, size))
        np.testing.assert_allclose(adapted(x, y), expected(x, y))


def test_a_scipy_distribution_and_a_target_are_distributions():
    t, normal = Distribution.of(stats.t(3)), Distribution.of(targets.named("normal"))
    assert (t.moments, t.variance, normal.moments, normal.variance) == (2, pytest.approx(3), 4, 1)
    assert stats.kstest(t.draw(2e3, rng=1), stats.t(3).cdf).pvalue > 1e-3
    assert normal.log_density(1.0) == pytest.approx(stats.norm.logpdf(1))
    assert Distribution.of(stats.poisson(2)).whole
