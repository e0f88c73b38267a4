"""The Markov chain labs' numbers, and what they say of chains that are no good."""

import pytest

from simlib import SimulationError
from tests.support.labs import codes, outcome_of, render


def test_two_states_have_their_closed_form():
    results = outcome_of("markov/finite", matrix="0.9 0.1; 0.3 0.7", power=4, n=100_000).results
    assert results["share_1"].exact == pytest.approx(0.75)
    assert results["share_1"].std_error == pytest.approx((0.75 * 0.25 * 1.6 / 0.4 / 100_000) ** 0.5, rel=1e-3)
    assert results["distance"].estimate == pytest.approx(0.25 * 0.6**4)


def test_a_row_that_does_not_sum_to_one_is_named():
    with pytest.raises(SimulationError) as caught:
        render(outcome_of("markov/finite", matrix="1/3 2/3; 0.5 0.4"), "en")
    assert (caught.value.code, caught.value.details) == ("transition_row_sum", {"row": 2, "total": 0.9})


@pytest.mark.parametrize(
    ("matrix", "code"),
    [
        ("1 0; 0 1", "reducible"),
        ("0 1; 1 0", "periodic"),
        ("0.5 0.5; 0 1", "transient"),
        ("1 1e-300; 1e-300 1", "slow"),
        ("1 1e-300 0; 0 1 0; 0 0 1", "reducible"),
        ("; ".join(["0.125 " * 8] * 8), "ergodic"),
    ],
)
def test_each_kind_of_chain_is_recognised(matrix, code):
    outcome = outcome_of("markov/finite", matrix=matrix)
    assert code in codes(outcome)
    assert render(outcome, "es")["steps"] < 500_000


def test_the_normalising_constant_changes_nothing():
    plain, scaled = (outcome_of("markov/discrete-metropolis", weights=b) for b in ("1 4 2 3", "1000 4000 2000 3000"))
    assert (plain.draws()["state"] == scaled.draws()["state"]).all()
    assert [plain.results[f"share_{i}"].exact for i in (1, 2, 3, 4)] == pytest.approx([0.1, 0.4, 0.2, 0.3])


def test_a_start_outside_the_support_is_refused():
    with pytest.raises(SimulationError, match="weight 0"):
        render(outcome_of("markov/discrete-metropolis", weights="0 1 1"), "en")


def test_a_proposal_that_never_leaves_is_explained():
    outcome = outcome_of("markov/discrete-metropolis", weights="1 2", matrix="1 0; 0 1")
    assert codes(outcome) == ["frozen"]
    assert render(outcome, "en")


def test_the_autoregression_reports_its_exact_law():
    results = outcome_of("markov/processes", phi=0.5, start=8, n=2).results
    assert (results["mean"].exact, results["variance"].exact) == pytest.approx((2, 1.25))
    assert results["stationary_variance"].estimate == pytest.approx(4 / 3)
