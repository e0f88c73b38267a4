"""The slice sampler keeps its target, and its usual mistakes don't."""

import math

import numpy as np
import pytest

from simlib import SimulationError, Target, diagnostics, gibbs, targets
from tests.support.invariance import assert_invariant, assert_not_invariant, with_fault


def two_pieces(x):
    """Uniform on (0, 4) and (5, 6)."""
    return 0.0 if 0 < x[0] < 4 or 5 < x[0] < 6 else -math.inf


def draw_two_pieces(n, rng):
    x = rng.uniform(0, 5, n)
    return x + (x > 4)


def kernel(f, sampler=gibbs.slice_sampler, **options):
    return lambda x, rng: sampler(f, x, 3, rng=rng, **options)


@pytest.mark.parametrize(("name", "width"), [("two-hills", 1), ("separated-modes", 15), ("heavy-tails", 2)])
def test_it_keeps_the_target(name, width):
    f = targets.named(name)
    assert_invariant(lambda n, rng: f.draw(n, rng=rng), kernel(f, width=width))


def test_the_first_interval_must_be_placed_at_random():
    assert_invariant(draw_two_pieces, kernel(two_pieces, width=2.1))
    assert_not_invariant(draw_two_pieces, kernel(two_pieces, width=2.1, centred=True))


def test_the_steps_allowed_must_be_shared_out_at_random():
    f = targets.named("normal")
    lopsided = with_fault(gibbs.slice_sampler, "int(most_widths * rng.random())", "0")
    assert_invariant(lambda n, rng: f.draw(n, rng=rng), kernel(f, width=0.5, most_widths=3))
    assert_not_invariant(lambda n, rng: f.draw(n, rng=rng), kernel(f, lopsided, width=0.5, most_widths=3))


def test_a_typed_gamma_has_its_moments():
    x = gibbs.slice_sampler(Target.from_text("x^2 exp(-x) (x > 0)"), 1, 10_000, width=3, rng=1).draws[:, 0]
    assert diagnostics.mean_estimate(x, 3).errors_off < 4
    assert diagnostics.variance_estimate(x, 3).errors_off < 4


def test_the_records_are_what_happened():
    calls = []

    def log_f(x):
        calls.append(x)
        return -(x[0] ** 2) / 2

    chain = gibbs.slice_sampler(log_f, 0, 300, width=1, recorded=300, rng=1)
    steps = {name: values[:, 0] for name, values in chain.steps.items() if values.ndim > 1}
    assert chain.evaluations == 1 + chain.steps["evaluations"].sum() == len(calls) - 1  # one call checks the start
    edge = np.sqrt(-2 * steps["level"])
    assert (np.abs(chain.draws[:, 0]) <= edge).all()
    assert not (np.abs(steps["missed"]) <= edge[:, None]).any()
    np.testing.assert_allclose(np.diff(steps["first"]), 1)
    assert ((steps["shrunk"][:, :1] < chain.draws) & (chain.draws < steps["shrunk"][:, 1:])).all()


@pytest.mark.parametrize(
    ("log_f", "start", "width", "code"),
    [
        (two_pieces, 4.5, 1, "start_outside_support"),
        (two_pieces, 1, 0, "not_positive"),
        (two_pieces, 1, 1e308, "not_an_interval"),
        (lambda x: math.inf if x[0] > 1 else 0.0, 0, 1, "chain_infinite_density"),
    ],
)
def test_bad_input_is_named(log_f, start, width, code):
    with pytest.raises(SimulationError) as caught:
        gibbs.slice_sampler(log_f, start, 100, width=width, rng=1)
    assert caught.value.code == code
