"""A text means what it means in R, both to the evaluator and in the source that is written from it."""

import json
import math

import numpy as np
import pytest

import simlib
from simlib.language import TypedStatistic
from tests.simlib.language import ask_r, generated

R = json.loads(ask_r.PATH.read_text(encoding="utf-8"))


def defined(source, name):
    namespace = {}
    exec(source, namespace)
    return namespace[name]


@pytest.mark.parametrize("law", generated.LAWS)
def test_densities_tails_and_quantiles(law):
    calls = {text: values for text, values in R["laws"].items() if text[1:].startswith(f"{law}(")}
    assert len(calls) == 7 * len(generated.LAWS[law])
    for text, expected in calls.items():
        experiment = simlib.Experiment(f"v = {text}; u = runif(1)")
        found = experiment.run(1, rng=1).first[0].steps[0].values
        np.testing.assert_allclose(found, expected, rtol=1e-8, atol=1e-14, err_msg=text)


def disagreements(statistics):
    """The statistics on which R differs from the evaluator or from the source, and how many were compared."""
    data = [np.array(values) for values in generated.DATA.values()]
    wrong = []
    compared = 0
    for text, (expected,) in statistics.items():
        statistic = TypedStatistic(text, generated.DATA)
        found = statistic(*(np.stack([values[::-1], values]) for values in data))[1]
        if math.isfinite(expected) and math.isfinite(found):
            compared += 1
            with np.errstate(all="ignore"):
                written = defined(statistic.python(6), "statistic")(*data)
            if not np.allclose([found, written], expected, rtol=1e-7, atol=1e-9):
                wrong.append((text, expected, found, written))
        elif not math.isnan(found) and found != expected:  # R may skip an undefined value, where we report it
            wrong.append((text, expected, found))
    return wrong, compared


def test_generated_statistics():
    wrong, compared = disagreements(R["statistics"])
    assert wrong == []
    assert compared >= 0.98 * sum(math.isfinite(value) for (value,) in R["statistics"].values())


def assert_same_share(ours, count, theirs, their_count):
    pooled = (ours * count + theirs * their_count) / (count + their_count)
    assert abs(ours - theirs) <= 4.5 * math.sqrt(pooled * (1 - pooled) * (1 / count + 1 / their_count))


@pytest.mark.parametrize("text", R["experiments"], ids=range(len(R["experiments"])))
def test_generated_experiments(text):
    kept, finite, *rest = R["experiments"][text]
    experiment = simlib.Experiment(text)
    try:
        found = experiment.run(20_000, rng=1)
    except simlib.FormulaError as error:
        assert error.code == "language_undefined_replicate"
        assert finite < 1
        return
    assert_same_share(found.kept.mean(), 20_000, kept, ask_r.REPEATS)
    replicate = defined(experiment.python(), "replicate")
    rng = np.random.default_rng(2)
    written = np.array([once["q"] for _ in range(200) if (once := replicate(rng))])
    for cut, share in zip(rest[:3], rest[3:]):
        for q in (found["q"], written):
            assert_same_share(np.mean(q < cut), q.size, share, kept * ask_r.REPEATS)
