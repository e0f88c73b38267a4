"""The Markov chain labs' numbers, and what they say of chains that are no good."""

import numpy as np
import pytest
from scipy import stats

from simlib import SimulationError
from tests.claims.markov import ACCEPTANCE, PROPOSAL, TARGET, TRANSITION
from tests.support import drawn
from tests.support.labs import codes, outcome_of, render
from tests.support.panels import data_of_kind, panel_of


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


def assert_shows_matrix(outcome, title, M):
    """Each cell's shade and number, found by the ticks of its row and its column."""
    shown = panel_of(outcome, title)
    row = {at: int(name.text) - 1 for at, name in shown.y.ticks.items()}
    column = {at: int(name.text) - 1 for at, name in shown.x.ticks.items()}
    (shades,), (numbers,) = data_of_kind(outcome, title, "heatmap"), data_of_kind(outcome, title, "labels")
    assert shades["z"] == pytest.approx(M[np.ix_([row[y] for y in shades["y"]], [column[x] for x in shades["x"]])])
    for x, y, text in zip(numbers["x"].ravel(), numbers["y"].ravel(), numbers["texts"], strict=True):
        assert float(text.text) == pytest.approx(M[row[y], column[x]], abs=0.0051)


def test_the_figure_of_two_states_has_their_closed_form():
    outcome = outcome_of("markov/finite", matrix="0.9 0.1; 0.3 0.7", power=4, start=2)
    law = np.array([0.75, 0.25])
    assert_shows_matrix(outcome, "power", law + 0.6**4 * (np.eye(2) - law))
    assert data_of_kind(outcome, "laws", "bars", "law_after")[0]["y"][0] == pytest.approx(0.75 * (1 - 0.6**4))
    assert outcome.results["distance"].estimate == pytest.approx(0.75 * 0.6**4)
    distance, mark = data_of_kind(outcome, "forgetting", "line")
    assert distance["y"] == pytest.approx(0.75 * 0.6 ** distance["x"], rel=1e-6)
    assert mark["x"][0] == 4
    states = outcome.draws()["state"]
    lines = data_of_kind(outcome, "averages", "line")
    for i, (limit, average) in enumerate(zip(lines[::2], lines[1::2], strict=True)):
        assert limit["y"][0] == pytest.approx(law[i])
        assert average["y"] == pytest.approx([np.mean(states[: int(t)] == i + 1) for t in average["x"]])
        assert outcome.results[f"share_{i + 1}"].estimate == pytest.approx(np.mean(states == i + 1))


def test_the_tables_and_the_graph_of_a_roundabout():
    P = np.array([[0.1, 0.7, 0.2], [0.2, 0.1, 0.7], [0.7, 0.2, 0.1]])
    outcome = outcome_of("markov/finite", matrix=tuple(map(tuple, P.tolist())))
    legs, flows, backwards = outcome.figure.tables
    assert legs.rows[-1][-1] == pytest.approx((P @ P @ P)[0, 0])
    assert np.array([row[1:] for row in legs.rows[:-1]]).T[:2] == pytest.approx(np.array([P[0], (P @ P)[:, 0]]))
    assert np.array([row[1:] for row in flows.rows]) == pytest.approx(P / 3, abs=1e-4)
    assert np.array([row[1:] for row in backwards.rows]) == pytest.approx(P.T)
    assert outcome.results["imbalance"].estimate == pytest.approx(0.5 / 3)
    chances, names = data_of_kind(outcome, "graph", "labels")
    assert [float(text.text) for text in chances["texts"]] == P.ravel().tolist()
    nearest = np.hypot(chances["x"][:, None] - names["x"], chances["y"][:, None] - names["y"]).argmin(axis=1)
    assert [names["texts"][i].text for i in nearest] == list("111222333")


@pytest.mark.parametrize(("matrix", "period", "classes"), [("0 1 0; 0 0 1; 1 0 0", 3, 1), ("0.5 0.5; 0 1", 1, 2)])
def test_the_period_and_the_classes_are_counted(matrix, period, classes):
    results = outcome_of("markov/finite", matrix=matrix).results
    assert (results["period"].estimate, results["classes"].estimate) == (period, classes)


def test_discrete_metropolis_shows_its_matrices_and_their_acceptance_rate():
    outcome = outcome_of("markov/discrete-metropolis")
    for title, M in {"proposal": PROPOSAL, "acceptance": ACCEPTANCE, "transition": TRANSITION}.items():
        assert_shows_matrix(outcome, f"{title}_matrix", M)
    assert outcome.results["acceptance"].exact == pytest.approx(1 - TARGET @ TRANSITION.diagonal())


def test_leaving_out_the_proposal_has_a_known_bias():
    """With equal weights every move is accepted, so the chain is Q, whose stationary law is (¾, ¼)."""
    results = outcome_of(
        "markov/discrete-metropolis", weights="1 1", matrix="0.9 0.1; 0.3 0.7", corrected=False
    ).results
    assert (results["bias"].estimate, results["imbalance"].estimate) == pytest.approx((0.25, 0.1))


@pytest.mark.parametrize(
    ("settings", "mean", "variance"),
    [
        ({"phi": 0.8, "sigma": 2}, lambda t: 10 * 0.8**t, lambda t: 4 * (1 - 0.64**t) / 0.36),
        ({"process": "random-walk", "p": 0.7}, lambda t: 10 + 0.4 * t, lambda t: 0.84 * t),
    ],
)
def test_the_paths_are_drawn_with_their_exact_moments(settings, mean, variance):
    outcome, t = outcome_of("markov/processes", n=6, **settings), np.arange(7)
    low, high = (line["y"] for line in data_of_kind(outcome, "paths", "line", "exact"))
    assert (high + low) / 2 == pytest.approx(mean(t))
    assert (high - low) / 4 == pytest.approx(np.sqrt(variance(t)))
    assert data_of_kind(outcome, "spread", "line", "exact")[0]["y"] == pytest.approx(variance(t))
    assert data_of_kind(outcome, "spread", "line", "all_paths")[0]["y"] == pytest.approx(
        outcome.run.var(axis=0, ddof=1)
    )
    last = outcome.draws()["x"]
    found = outcome.results
    assert (found["mean"].estimate, found["mean"].std_error) == pytest.approx((last.mean(), stats.sem(last)))
    assert found["variance"].std_error == pytest.approx(variance(6) * np.sqrt(2 / len(last)), rel=0.2)
    assert (found["mean"].exact, found["variance"].exact) == pytest.approx((mean(6), variance(6)))


def test_the_law_at_step_n_is_drawn_beside_the_stationary_one():
    outcome = outcome_of("markov/processes", phi=0.5, start=8, n=2, sigma=3)
    for label, mean, variance in [("exact", 2, 9 * 1.25), ("stationary", 0, 12)]:
        (curve,) = data_of_kind(outcome, "law", "line", label)
        assert curve["y"] == pytest.approx(stats.norm.pdf(curve["x"], mean, np.sqrt(variance)))
    assert drawn.rules(panel_of(outcome, "spread"), "stationary") == pytest.approx([12])


def test_one_fair_step_gets_no_false_alarm_about_its_variance():
    for seed in range(1, 21):
        assert codes(outcome_of("markov/processes", seed, process="random-walk", n=1)) == ["spreads"]
