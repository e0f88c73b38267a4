import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats

from simlib import SimulationError, markov
from tests.support.distribution import assert_continuous, assert_discrete
from tests.support.invariance import assert_invariant, assert_not_invariant

WEATHER = np.array([[0.6, 0.3, 0.1], [0.3, 0.4, 0.3], [0.2, 0.5, 0.3]])
RUIN = np.array([[1, 0, 0, 0], [0.6, 0, 0.4, 0], [0, 0.6, 0, 0.4], [0, 0, 0, 1]])
CLOCKWISE = 0.8 * np.roll(np.eye(4), 1, axis=1) + 0.2 * np.roll(np.eye(4), -1, axis=1)
WEIGHTS = np.array([1.0, 4.0, 2.0, 3.0])


@st.composite
def matrices(draw):
    k = draw(st.integers(1, 5))
    row = st.lists(st.sampled_from([0, 0, 0, 1, 2, 5]), min_size=k, max_size=k).filter(any)
    P = np.array(draw(st.lists(row, min_size=k, max_size=k)), dtype=float)
    return P / P.sum(axis=1, keepdims=True)


def test_each_step_of_a_walk_follows_its_row():
    chain = markov.walk(WEATHER, 0, 30_000, rng=np.random.default_rng(1))
    for i, row in enumerate(WEATHER):
        assert_discrete(chain.draws[chain.previous == i], dict(enumerate(row)))
    with pytest.raises(AssertionError):
        assert_discrete(chain.draws[chain.previous == 0], dict(enumerate(WEATHER[:, 0] / WEATHER[:, 0].sum())))


def test_laws_are_rows_of_powers_and_obey_chapman_kolmogorov():
    P = [np.array([markov.laws(WEATHER, i, n)[-1] for i in range(3)]) for n in (2, 3, 5)]
    np.testing.assert_allclose(P[2], np.linalg.matrix_power(WEATHER, 5))
    np.testing.assert_allclose(P[2], P[0] @ P[1])


def test_two_states_approach_their_stationary_law_geometrically():
    P = [[0.9, 0.1], [0.3, 0.7]]
    pi = markov.structure(P).stationary[0]
    np.testing.assert_allclose(pi, [0.75, 0.25])
    np.testing.assert_allclose(markov.total_variation(markov.laws(P, 0, 9), pi), 0.25 * 0.6 ** np.arange(10))


def test_tiny_probabilities_keep_their_accuracy():
    np.testing.assert_allclose(markov.structure([[1, 1e-30], [3e-30, 1]]).stationary[0], [0.75, 0.25])
    np.testing.assert_allclose(markov.structure([[0, 1], [1e-320, 1]]).stationary[0], [0, 1], atol=1e-300)


def test_gamblers_ruin():
    found = markov.structure(RUIN)
    assert (found.classes, found.closed, found.irreducible) == (((0,), (1, 2), (3,)), ((0,), (3,)), False)
    np.testing.assert_allclose(found.limit[:, 3], (1 - 1.5 ** np.arange(4)) / (1 - 1.5**3))


@given(matrices())
def test_structure_agrees_with_brute_force(P):
    found, k = markov.structure(P), len(P)
    assert len(found.closed) == linalg.null_space(P.T - np.eye(k), rcond=1e-9).shape[1]
    np.testing.assert_allclose(found.stationary @ P, found.stationary, atol=1e-12)
    np.testing.assert_allclose(found.limit, np.linalg.matrix_power((P + np.eye(k)) / 2, 2**14), atol=1e-9)
    for states, period in zip(found.closed, found.periods, strict=True):
        returns = [n for n in range(1, 16) if np.linalg.matrix_power(P, n)[states[0], states[0]] > 0]
        assert period == np.gcd.reduce(returns)


def test_the_reverse_of_a_clockwise_chain_runs_anticlockwise():
    pi = np.full(4, 0.25)
    np.testing.assert_allclose(markov.reversed_chain(CLOCKWISE, pi), CLOCKWISE.T)
    assert markov.flows(CLOCKWISE, pi)[0, 1] == pytest.approx(4 * markov.flows(CLOCKWISE, pi)[1, 0])


def test_the_reversed_chain_describes_a_walk_read_backwards():
    chain = markov.walk(WEATHER, 0, 60_000, rng=np.random.default_rng(1))
    reverse = markov.reversed_chain(WEATHER, markov.structure(WEATHER).stationary[0])
    assert_discrete(chain.previous[chain.draws == 2], dict(enumerate(reverse[2])))


@pytest.mark.parametrize("P", [WEATHER, CLOCKWISE])
def test_the_error_of_an_average_matches_a_sum_over_all_paths(P):
    values = np.arange(len(P)) ** 2.0
    limit = markov.structure(P).stationary[0] @ values
    paths = np.array([(1, *path) for path in itertools.product(range(len(P)), repeat=5)])
    chances = P[paths[:, :-1], paths[:, 1:]].prod(axis=1)
    squared = chances @ (values[paths[:, 1:]].mean(axis=1) - limit) ** 2
    assert markov.average_error(P, 1, 5, values) == pytest.approx(np.sqrt(squared))


def test_the_simple_walk_is_binomial():
    places, chances = markov.simple_walk_law(20, p=0.3, start=2)
    np.testing.assert_allclose(chances, stats.binom(20, 0.3).pmf((places - 2 + 20) / 2))
    paths = markov.simple_walk(20, 5000, p=0.3, start=2, rng=np.random.default_rng(1))
    assert_discrete(paths[:, -1], dict(zip(places, chances, strict=True)))


@pytest.mark.parametrize(("phi", "variance"), [(0.9, 4 * (1 - 0.81**12) / 0.19), (-1, 48), (0, 4)])
def test_the_autoregression_is_normal(phi, variance):
    means, variances = markov.autoregression_moments(12, phi=phi, sigma=2, start=5)
    assert (means[-1], variances[-1]) == pytest.approx((5 * phi**12, variance))
    paths = markov.autoregression(12, 5000, phi=phi, sigma=2, start=5, rng=np.random.default_rng(1))
    assert_continuous(paths[:, -1], stats.norm(5 * phi**12, variance**0.5))


@given(matrices(), st.lists(st.sampled_from([0, 0.5, 1, 7]), min_size=4, max_size=4), st.floats(1e-9, 1e9))
def test_metropolis_balances_every_pair_whatever_the_constant(Q, rest, constant):
    b = np.array([1, *rest])[: len(Q)]
    P = markov.metropolis_matrices(b, Q).transition
    flow = markov.flows(P, b / b.sum())
    np.testing.assert_allclose(flow, flow.T, atol=1e-14)
    np.testing.assert_allclose(markov.metropolis_matrices(constant * b, Q).transition, P, atol=1e-12)


@pytest.mark.parametrize("corrected", [True, False])
def test_the_metropolis_sampler_follows_its_matrix(corrected):
    P = markov.metropolis_matrices(WEIGHTS, CLOCKWISE, corrected=corrected).transition
    chain = markov.discrete_metropolis(WEIGHTS, CLOCKWISE, 0, 30_000, corrected=corrected, rng=np.random.default_rng(1))
    for i, row in enumerate(P):
        assert_discrete(chain.draws[chain.previous == i], dict(enumerate(row)))
    np.testing.assert_array_equal(
        chain.draws, np.where(chain.accepted[:, None], chain.steps["proposal"], chain.previous)
    )


@pytest.mark.parametrize(("corrected", "check"), [(True, assert_invariant), (False, assert_not_invariant)])
def test_metropolis_keeps_its_target_only_with_the_proposal_ratio(corrected, check):
    check(
        lambda size, rng: rng.choice(4, size, p=WEIGHTS / 10),
        lambda x, rng: markov.discrete_metropolis(WEIGHTS, CLOCKWISE, int(x[0]), 3, corrected=corrected, rng=rng),
    )


@pytest.mark.parametrize(
    ("code", "call"),
    [
        ("transition_not_square", lambda rng: markov.walk([[1], [0.5, 0.5]], 0, 5, rng=rng)),
        ("transition_entry", lambda rng: markov.walk([[1.5, -0.5], [0, 1]], 0, 5, rng=rng)),
        ("transition_entry", lambda rng: markov.walk([[np.nan]], 0, 5, rng=rng)),
        ("transition_row_sum", lambda rng: markov.walk([[1, 0], [0.5, 0.4]], 0, 5, rng=rng)),
        ("state_unknown", lambda rng: markov.walk(WEATHER, 3, 5, rng=rng)),
        ("markov_no_steps", lambda rng: markov.walk(WEATHER, 0, 0, rng=rng)),
        ("law_not_stationary", lambda rng: markov.reversed_chain(WEATHER, [1, 0, 0])),
        ("walk_probability", lambda rng: markov.simple_walk(5, 5, p=2, rng=rng)),
        ("autoregression_settings", lambda rng: markov.autoregression(5, 5, phi=0.5, sigma=-1, rng=rng)),
        ("autoregression_explodes", lambda rng: markov.autoregression(5000, 5, phi=2, rng=rng)),
        ("state_weights_count", lambda rng: markov.metropolis_matrices([1, 2], WEATHER)),
        ("state_weights_invalid", lambda rng: markov.metropolis_matrices([0, 0, 0], WEATHER)),
        ("start_without_weight", lambda rng: markov.discrete_metropolis([0, 1, 1], WEATHER, 0, 5, rng=rng)),
    ],
)
def test_bad_input_is_explained(code, call):
    with pytest.raises(SimulationError) as caught:
        call(np.random.default_rng(1))
    assert caught.value.code == code
    assert "{" not in str(caught.value)


def test_a_seed_and_counts_written_as_floats():
    np.testing.assert_array_equal(
        markov.walk(WEATHER, 0, 1e2, rng=1), markov.walk(WEATHER, 0, 100, rng=np.random.default_rng(1))
    )
    assert markov.autoregression(1e1, 2.0, phi=0.5, rng=1).shape == (2, 11)
    even = np.full((30, 30), 1 / 30)
    assert len(repr(markov.structure(even)) + repr(markov.metropolis_matrices(np.ones(30), even))) < 800
