import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

from pages.generators._cube import camera, seen, tuples
from simlib import SimulationError
from tests.support.drawn import rules
from tests.support.independent_draws import assert_bars, assert_dots, assert_mean
from tests.support.labs import codes, outcome_of
from tests.support.panels import data_of, panel_of, xy


def estimates(lab, **values):
    return {name: result.estimate for name, result in outcome_of(f"generators/{lab}", **values).results.items()}


def test_the_minimal_standard_at_step_10000():
    assert estimates("congruential", generator="minimal-standard", start=1, n=10_000)["last_state"] == 1043618065


def test_seen_edge_on_randu_is_fifteen_lines():
    outcome = outcome_of("generators/congruential", generator="randu")
    across, _ = seen(tuples(outcome.run.u, 3), camera(outcome.run.planes, 0))
    assert len(set(across.round(9))) == outcome.results["planes"].estimate == 15


def test_constants_of_64_bits_stay_exact():
    a, c = 6364136223846793005, 1442695040888963407
    found = estimates("congruential", generator="typed", a=a, c=c, m="2^64", start=2**64 - 1, n=20)
    z = 2**64 - 1
    for _ in range(20):
        z = (a * z + c) % 2**64
    assert (found["last_state"], found["period"]) == (z, 2**64)


def test_a_stream_that_repeats_claims_no_error():
    assert np.isnan(outcome_of("generators/congruential", generator="toy").results["mean"].std_error)


def test_an_even_start_shortens_randu():
    assert "short_cycle" in codes(outcome_of("generators/congruential", start=1024))


def test_a_start_beyond_the_modulus_is_named():
    with pytest.raises(SimulationError, match="z₀"):
        estimates("congruential", generator="toy", start=256)


def test_randu_fails_only_in_three_dimensions():
    rejected = estimates("tests", generator="randu")
    assert rejected.pop("rejected_serial_3") == 1
    assert max(rejected.values()) < 0.05 + 4.5 * np.sqrt(0.05 * 0.95 / 100)


def test_a_counter_claims_no_error():
    outcome = outcome_of("generators/congruential", generator="typed", a=1, c=1, m=2**64)
    assert np.isnan(outcome.results["mean"].std_error)


def test_a_small_multiplier_is_poor_for_a_large_modulus():
    assert codes(outcome_of("generators/congruential", generator="typed", a=101, c=1, m=2**64)) == ["wide_planes"]


def test_randus_numbers_and_pictures():
    outcome = outcome_of("generators/congruential", start=1)
    u = np.array([pow(65539, i, 2**31) for i in range(1, 3001)]) / 2**31
    found = {name: result.estimate for name, result in outcome.results.items()}
    assert (found["period"], found["longest_period"], found["first_state"]) == (2**29, 2**29, 1)
    assert found["spacing"] == pytest.approx(118**-0.5)
    assert_mean(outcome.results["mean"], u, 0.5)
    assert_dots(outcome, "pairs", None, pairwise(u))
    cloud = data_of(outcome, "triples", None)[0]
    assert np.array([cloud[name] for name in "xyz"]) == pytest.approx(np.array([u[:-2], u[1:-1], u[2:]]))
    across = np.unique(data_of(outcome, "edge_on", None)[-1]["x"].round(9))
    assert np.diff(across) == pytest.approx(np.full(14, 118**-0.5))


@pytest.mark.parametrize(("a", "c", "failing"), [(23, 1, "four_divides"), (21, 2, "coprime")])
def test_the_table_names_the_condition_that_fails(a, c, failing):
    outcome = outcome_of("generators/congruential", generator="typed", a=a, c=c, m=256)
    assert [name for name, holds in outcome.figure.tables[0].rows if holds == "no"] == [failing]
    assert outcome.results["longest_period"].estimate == 256 > outcome.results["period"].estimate


def test_each_test_has_its_own_share_and_histogram():
    outcome = outcome_of("generators/tests", n=1000)
    for name in ("chi_square", "kolmogorov_smirnov", "runs", "serial_2", "serial_3"):
        p, result = outcome.draws()[f"p_{name}"], outcome.results[f"rejected_{name}"]
        share = (np.sum(p < 0.05) + 2) / 104
        assert (result.estimate, result.exact) == (np.mean(p < 0.05), 0.05)
        assert result.std_error == pytest.approx(stats.bernoulli(share).std() / math.sqrt(104))
        assert_bars(outcome, name, p, "streams")
        assert rules(panel_of(outcome, name), "true_uniforms") == [1]
        assert set(xy(outcome, name, "rejects")[0]) == {0, 0.05}
