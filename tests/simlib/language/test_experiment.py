"""Experiments and typed statistics."""

import math
import pickle

import numpy as np
import pytest
from scipy import stats

import simlib
from simlib.language import Program, TypedStatistic
from tests.simlib.language.examples import EXPERIMENTS


def assert_mean(values, mean, error=0.0):
    assert abs(np.mean(values) - mean) < 4 * math.hypot(np.std(values) / math.sqrt(len(values)), error)


def run(name):
    return simlib.Experiment(EXPERIMENTS[name]).run(50_000, rng=1)


def test_coverage_when_the_data_are_not_normal():
    assert_mean(run("coverage")["covered"], 0.7832, 0.0004)


def test_size_of_a_test_with_fitted_parameters():
    found = run("size")
    assert_mean(found["reject"], 0.050, 0.0005)
    assert_mean(found["D"] > 0.2417, 0.0002, 0.00005)


def test_a_function_of_a_mean():
    t = run("function")["t"]
    assert_mean((t - math.exp(5.005)) ** 2, 14.9531**2)
    assert_mean(t < 121.998, 0.025)
    assert_mean(t < 180.548, 0.975)


def test_a_thinned_poisson_process():
    count = run("thinning")["N"]
    assert_mean(count, 3 * math.pi)
    assert_mean(count <= 5, 0.092224)


def test_rejection_in_the_plane():
    found = run("plane")
    assert_mean(found.kept, 2 / 3)
    assert_mean(found["x"] ** 2, 4 / 15)
    assert found["x"].size == found.kept.sum()


@pytest.mark.parametrize("text", EXPERIMENTS.values(), ids=EXPERIMENTS)
def test_the_source_gives_a_single_replicate_exactly(text):
    experiment = simlib.Experiment(text)
    source = {}
    exec(experiment.python(), source)
    for seed in range(5):
        written = source["replicate"](np.random.default_rng(seed)) or {}
        found = experiment.run(1, rng=seed)
        assert written == pytest.approx({name: values[0] for name, values in found.values.items() if values.size})


def test_the_source_works_out_constants_once_but_not_a_name_that_changes():
    text = "n = 5; k = 1; a = qt(0.9, k); k = 2; u = runif(1); b = 0*u + qt(0.9, n) + qt(0.9, k) + a"
    written = simlib.Experiment(text).python()
    assert "stats.t.ppf(0.9, n)" in written.partition("def replicate")[0]
    source = {}
    exec(written, source)
    found = source["replicate"](np.random.default_rng(1))
    assert found["b"] == pytest.approx(1.475884 + 1.885618 + 3.077684)  # R's qt(0.9, c(5, 2, 1))


def test_random_entries_can_be_left_out():
    text = "z = c(1, 2, 4, 8, 16); k = sample(5, 2); all = sum(z[k]) + sum(z[-k]); n = length(z[-c(k, k)])"
    experiment = simlib.Experiment(text + "; second = max(z[-which.max(z + runif(5))])")
    expected = {"all": 31, "n": 3, "second": 8}
    assert {name: x.tolist() for name, x in experiment.run(30, rng=1).values.items()} == {
        name: [value] * 30 for name, value in expected.items()
    }
    source = {}
    exec(experiment.python(), source)
    assert source["replicate"](np.random.default_rng(1)) == expected


def test_any_name_becomes_a_safe_identifier():
    names = ["lambda", "np", "rng", "int", "a.b", "a_b", "año", "`2 x`", "`'); import os #`", "replicate", "ﬁ", "fi"]
    text = "\n".join(f'{name} = {i} + 0*runif(1) + sum(`my data` == "it\'s, so")' for i, name in enumerate(names))
    experiment = simlib.Experiment(text, {"my data": ["it's, so", "b"]})
    source = {identifier: experiment.columns[name] for name, identifier in experiment.identifiers.items()}
    exec(experiment.python(data=False), source)
    assert source["replicate"](np.random.default_rng(1)) == {name.strip("`"): i + 1 for i, name in enumerate(names)}


def test_quantities_and_the_first_replicates():
    text = (
        'n = 4\nx = sample(c("a", "b"), n, TRUE)\nu = runif(n); big = u[u > 0.5]\ngiven(x[1] == "a")\nsome = any(big)'
    )
    experiment = simlib.Experiment(text)
    found = experiment.run(50, rng=1)
    assert experiment.quantities == experiment.logical == ("some",)
    assert [replicate.kept for replicate in found.first] == found.kept[:20].tolist()
    for steps, kept in found.first:
        _, x, u, big, given, _ = steps
        assert (given.line, given.name, given.values[0]) == (4, "", kept)
        assert kept == (x.values[0] == "a")
        np.testing.assert_array_equal(big.values, u.values[u.values > 0.5])


def test_an_undefined_value_is_traced_to_its_line():
    with pytest.raises(simlib.FormulaError, match=r"log\(x\) is undefined in replicate") as caught:
        simlib.Experiment("x = rnorm(3)\ny = 1 + log(x)\nbig = sum(y) > 1").run(100, rng=1)
    assert (caught.value.line, caught.value.column) == (2, 9)


@pytest.mark.parametrize("rest", ["given(x > 0); y = sqrt(x)", "y = ifelse(x > 0, sqrt(x), sqrt(-x))"])
def test_an_undefined_value_that_is_not_used_does_no_harm(rest):
    assert_mean(simlib.Experiment(f"x = rnorm(1); {rest}").run(5000, rng=1)["y"], stats.halfnorm.expect(np.sqrt))


def test_a_long_run_reports_its_progress():
    seen = []
    with simlib.progress.watching(seen.append):
        run("function")
    assert len(seen) > 5
    assert seen == sorted(seen)


def test_constants_can_be_rewritten():
    program = Program("n <- 10  # size\nm = -2.5; k = 1; k = 2; h = 1/2; x = rnorm(n, m)")
    assert [(c.name, c.value, program.text[c.start : c.end]) for c in program.constants] == [
        ("n", 10, "10"),
        ("m", -2.5, "-2.5"),
    ]
    assert program.rewritten({"n": 200.0, "m": 0.1 + 0.2}).startswith("n <- 200  # size\nm = 0.3; k = 1")


def test_latex_names_every_parameter_in_the_readers_words():
    (line,) = Program("x = rnorm(1, 5)").lines({"mean": "media"})
    assert line.latex == r"x \sim \mathrm{N}\left(\text{media} = 5,\ \text{sd} = 1\right)"
    (line,) = Program("b ~ dgamma(2, scale = 3)", "model").lines()
    assert line.latex == r"b \sim \mathrm{Gamma}\left(\text{shape} = 2,\ \text{scale} = 3\right)"


def test_a_statistic_reduces_the_last_axis_of_any_batch():
    x, y = np.random.default_rng(1).normal(size=(2, 3, 4000, 30))
    statistic = pickle.loads(pickle.dumps(TypedStatistic("cor(x, y)", ("x", "y"))))
    np.testing.assert_allclose(statistic(x, y), stats.pearsonr(x, y, axis=-1).statistic, atol=1e-12)
    assert np.isnan(statistic([0.1] * 3, [1, 2, 4]))
    assert TypedStatistic("m = mean(x); exp(m)", ("x", "y"))([1, 2]) == pytest.approx(math.exp(1.5))
