"""The released classes that are now a `Distribution` still work with `dataclasses.replace` and `==`."""

from dataclasses import FrozenInstanceError, fields, replace

import numpy as np
import pytest

from simlib import convergence, rejection, resampling

CHANGES = [
    (rejection.laplace(1, 2), {"scale": 3.0}),
    (rejection.cauchy(), {"family": "mine", "tail_index": 2}),
    (convergence.law("normal"), {"moments": 1}),
    (convergence.law("cauchy"), {"name": "mine", "variance": 2.0}),
    (resampling.empirical([1.0, 2, 4]), {"name": "mine"}),
    (resampling.empirical([1.0, 2, 4]), {"mean": np.array([5.0])}),
]


@pytest.mark.parametrize(("law", "changes"), CHANGES)
def test_replace_changes_only_what_it_is_given(law, changes):
    changed = replace(law, **changes)
    assert type(changed) is type(law)
    assert {name: getattr(changed, name) for name in changes} == changes
    np.testing.assert_array_equal(changed.draw(5, rng=1), law.draw(5, rng=1))
    assert changed != law
    assert replace(changed, **{name: getattr(law, name) for name in changes}) == law
    assert len({law, replace(law), changed}) == 2


def test_what_follows_from_a_replaced_function_follows_the_new_one():
    other = rejection.normal(5)
    proposal = replace(rejection.laplace(), draw=other.draw, log_density=other.log_density)
    assert proposal.pdf(5.0) == pytest.approx((2 * np.pi) ** -0.5)
    np.testing.assert_array_equal(proposal.draw(3, 1), np.random.default_rng(1).normal(5, 1, 3))
    assert replace(convergence.law("normal"), pdf=np.exp).log_density(2.0) == pytest.approx(2)
    ones = replace(resampling.empirical([2.0, 3]), draw=lambda shape, rng: np.ones((1, *shape)))
    assert ones.sampler(2, 1).tolist() == [1, 1]


def test_equal_arguments_make_equal_laws():
    assert rejection.Proposal(np.ones, np.log, "mine") == rejection.Proposal(np.ones, np.log, "mine")
    assert rejection.Proposal(np.ones, np.log) != rejection.Proposal(np.zeros, np.log)
    assert convergence.Law("a", np.ones, np.exp, np.log, 0, 1) == convergence.Law("a", np.ones, np.exp, np.log, 0, 1)
    first, second = (resampling.Population("a", np.ones, np.zeros(2), np.eye(2), np.log) for _ in range(2))
    assert first == second


def test_the_fields_are_the_released_ones_and_are_frozen():
    names = [field.name for field in fields(rejection.Proposal)]
    assert names == ["draw", "log_density", "family", "location", "scale", "tail_index"]
    names = [field.name for field in fields(convergence.Law)]
    assert names == ["name", "sampler", "pdf", "quantile", "mean", "variance", "moments"]
    with pytest.raises(FrozenInstanceError):
        rejection.laplace().scale = 2
