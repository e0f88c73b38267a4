from tests.support.labs import outcome_of, render


def test_m_out_of_n_draws_when_m_equals_n_only_at_the_smallest_size():
    outcome = outcome_of("resampling/coverage", size=4, repeats=200, method="m-out-of-n", m_power=0.95)
    assert "bca" in outcome.run[4].ends
    assert render(outcome, "en")
    assert "bca_low" not in outcome.draws()
