"""A formula written out as Python computes what the formula does."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from simlib import Formula, targets
from simlib.formula.functions import FUNCTIONS
from simlib.formula.python import python_function

POINTS = np.array([-2.3, -0.4, 0.3, 0.9, 1.7, 4.1])
LEAVES = st.sampled_from(["x", "y", "2", "0.5", "pi", "(x > 0)", "(0 < y < 1)"])
TEXTS = st.recursive(
    LEAVES,
    lambda parts: (
        st.tuples(parts, st.sampled_from("+-*/"), parts).map(lambda p: f"({p[0]} {p[1]} {p[2]})")
        | st.tuples(parts, st.sampled_from(["2", "3", "(-1)", "0.3"])).map(lambda p: f"({p[0]})^{p[1]}")
        | st.tuples(st.sampled_from(["exp", "-", "abs", "sqrt", "sin", "dnorm"]), parts).map(
            lambda p: f"({p[0]}({p[1]}))"
        )
    ),
    max_leaves=8,
)


def written(formula, kind, **options):
    names = {"np": np, "special": special}
    exec(python_function(formula, "f", kind, **options), names)
    return np.errstate(all="ignore")(names["f"])


def same_where_finite(found, expected):
    known = np.isfinite(expected) & (np.abs(expected) < 1e8)
    np.testing.assert_allclose(np.broadcast_to(found, expected.shape)[known], expected[known], rtol=1e-7, atol=1e-9)


@given(TEXTS)
def test_values_and_logarithms_agree(text):
    formula, (x, y) = Formula(text, ("x", "y")), np.meshgrid(POINTS, POINTS + 0.05)
    same_where_finite(written(formula, "value")(x, y), formula(x, y))
    same_where_finite(written(formula, "log")(x, y), np.where(formula(x, y) > 1e-9, formula.log(x, y), np.nan))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_and_its_slope_can_be_written(name):
    arguments = ["x", "3", "0.4"][: FUNCTIONS[name].counts.start]
    formula = Formula(f"{name}({', '.join(arguments)})")
    same_where_finite(written(formula, "value")(POINTS), formula(POINTS))
    same_where_finite(written(formula, "gradient")(POINTS), formula.gradient(POINTS)[0])


@pytest.mark.parametrize("name", targets.NAMES)
def test_a_target_and_its_gradient_as_functions_of_a_point(name):
    f = targets.named(name)
    for point in (np.array([0.7, -1.2]), np.array([60.0, 3.0])):
        x = point[: f.dimension]
        assert written(f.formula, "log", of_point=True)(x) == pytest.approx(f.log_density(x))
        assert written(f.formula, "log_gradient", of_point=True)(x) == pytest.approx(f.gradient(x))


def test_it_reads_as_a_person_would_write_it():
    assert python_function(Formula("x^2 exp(-x) (x > 0)"), "log_f", "log", of_point=True).splitlines() == [
        "def log_f(point):",
        "    x = point[0]",
        "    return 2 * np.log(abs(x)) - x if x > 0 else -np.inf",
    ]
