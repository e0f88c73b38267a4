"""The bootstrap of blocks and of residuals, against R's boot package; and typed statistics, against listed ones."""

import math

import numpy as np
import pytest

from simlib import SimulationError, resampling
from tests.claims.resampling import LAKE_HURON

LEVELS = np.array(LAKE_HURON.split()[1:], dtype=float)
# R's datasets::cars, from Ezekiel (1930).
SPEED = """4 4 7 7 8 9 10 10 10 11 11 12 12 12 12 13 13 13 13 14 14 14 14 15 15 15 16 16 17 17 17 18 18 18 18 19 19 19
20 20 20 20 20 22 23 24 24 24 24 25"""
DISTANCE = """2 10 4 22 16 10 18 26 34 17 28 14 20 24 28 26 34 34 46 26 36 60 80 20 26 54 32 40 32 40 50 42 56 76 84 36
46 68 32 48 52 56 64 66 54 70 92 93 120 85"""
CARS = np.array([SPEED.split(), DISTANCE.split()], dtype=float).T
# R 4.2 made each reference from as many resamples, so a difference has √2 times our error.
B = 20_000


def agrees(result, reference):
    return abs(result.estimate - reference) < 4.5 * math.sqrt(2) * result.std_error


def assert_as_in_r(boot, error, mean, ends=None):
    assert agrees(boot.standard_error, error)
    assert agrees(boot.bias, mean - boot.estimate)
    if ends:
        found = resampling.interval(boot, "percentile")
        assert agrees(found.low, ends[0]) and agrees(found.high, ends[1])
        ideal = resampling.ideal_bootstrap(boot).standard_error
        assert abs(ideal - error) < 4.5 * boot.standard_error.std_error


# b = tsboot(as.numeric(LakeHuron), statistic, R = 20000, l = length, sim = "fixed"); then b$t's sd, mean and quantiles.
@pytest.mark.parametrize(
    ("statistic", "length", "reference"),
    [
        ("mean", 5, (0.25140, 579.00157, (578.51255, 579.48970))),
        ("mean", 10, (0.31292, 579.00335, (578.40560, 579.62777))),
        ("median", 10, (0.32586, 579.11755)),
    ],
)
def test_blocks_agree_with_tsboot(statistic, length, reference):
    blocks = resampling.moving_blocks(LEVELS, length)
    assert_as_in_r(resampling.bootstrap(LEVELS, statistic, B, population=blocks, rng=1), *reference)


def test_blocks_of_shuffled_rows_are_caught():
    blocks = resampling.moving_blocks(np.random.default_rng(0).permutation(LEVELS), 10)
    assert not agrees(resampling.bootstrap(LEVELS, "mean", B, population=blocks, rng=1).standard_error, 0.31292)


def test_blocks_keep_pairs_and_their_order():
    rows = np.arange(10.0)
    x, y = resampling.moving_blocks(np.c_[rows, -rows], 4).draw((50, 10), rng=1)
    assert (y == -x).all()
    assert (np.delete(np.diff(x), [3, 7], axis=1) % 10 == 1).all()


# f = lm(dist ~ speed, cars); boot(resid(f), function(r, i) statistic(speed, fitted(f) + r[i]), R = 20000).
@pytest.mark.parametrize(
    ("statistic", "reference"),
    [("slope", (0.40588, 3.93592, (3.14149, 4.73066))), ("correlation", (0.044810, 0.812206))],
)
def test_residuals_agree_with_boot(statistic, reference):
    model = resampling.regression_residuals(CARS)
    boot = resampling.bootstrap(CARS, statistic, B, population=model, rng=1)
    assert_as_in_r(boot, *reference)
    assert (boot.first_resamples[0] == CARS[:, 0]).all()


@pytest.mark.parametrize(
    ("make", "code"),
    [
        (lambda: resampling.moving_blocks(LEVELS, 50), "blocks_too_long"),
        (lambda: resampling.regression_residuals(LEVELS), "residuals_need_pairs"),
        (lambda: resampling.regression_residuals([(1, 2), (1, 3)]), "residuals_without_line"),
        (lambda: resampling.regression_residuals([(1, 2), (2, 4), (3, 6)]), "residuals_all_zero"),
    ],
)
def test_unfit_data_are_named(make, code):
    with pytest.raises(SimulationError) as caught:
        make()
    assert caught.value.code == code


@pytest.mark.parametrize(
    ("text", "name", "data"), [("mean(x)", "mean", LEVELS), ("cor(x, y)", "correlation", CARS[::3])]
)
def test_a_typed_statistic_gives_the_listed_ones_numbers(text, name, data):
    typed, listed = (
        resampling.bootstrap(data, rule, 200, studentise=True, rng=1)
        for rule in (resampling.typed_statistic(text), name)
    )
    assert typed.replicates == pytest.approx(listed.replicates)
    assert typed.errors == pytest.approx(listed.errors)


def test_a_typed_statistics_value_in_a_population_is_its_limit():
    normal = resampling.named_population("normal")
    value = resampling.typed_statistic("exp(mean(x))").value_in(normal)
    assert value == pytest.approx(math.exp(5), rel=4.5 / math.sqrt(2**19))
    for text, code in {"sum(x)": "typed_unsettled", "mean(log(x - 5))": "typed_undefined"}.items():
        with pytest.raises(SimulationError) as caught:
            resampling.typed_statistic(text).value_in(normal)
        assert caught.value.code == code
