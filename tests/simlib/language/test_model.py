"""Posteriors against known answers and JAGS, gradients against differences, and the written source against both."""

import json
import math
import random
from functools import cache

import numpy as np
import pytest
from scipy import stats

import simlib
from simlib.diagnostics import mcse_mean
from simlib.language import SAMPLERS
from simlib.language.variables import Unknown
from tests.simlib.language import ask_jags, calibration, generated
from tests.simlib.language.examples import MODELS, SCHOOLS

JAGS = json.loads(ask_jags.PATH.read_text(encoding="utf-8"))
TEXTS = {name: parts[:2] for name, parts in MODELS.items()} | {n: (m["text"], m["data"]) for n, m in JAGS.items()}


@cache
def fitted(name):
    model = simlib.Model(*TEXTS[name])
    return model, model.sample(rng=1)


def assert_mean(draws, mean, error=0.0):
    draws = np.asarray(draws, dtype=float)
    assert abs(draws.mean() - mean) < 4 * math.hypot(mcse_mean(draws), error)


def assert_moments(draws, mean, sd, error=0.0):
    assert_mean(draws, mean, error)
    if sd:
        assert_mean((draws - mean) ** 2, sd**2, 3 * sd * error)


@pytest.mark.parametrize("name", MODELS)
def test_the_workshops_models(name):
    _, posterior = fitted(name)
    assert posterior.problems == ()
    assert min(summary.ess_bulk for summary in posterior.summaries.values()) >= 1000
    for quantity, (mean, sd) in MODELS[name][2].items():
        assert_moments(posterior[quantity], mean, sd, 0.03 if name == "schools" else 0)


@pytest.mark.parametrize(
    ("name", "quantity", "cut", "share"),
    [
        ("bioassay", "ld50", -0.0906, 0.5),
        ("proportions", "ratio", 0.320982, 0.025),
        ("proportions", "ratio", 0.925582, 0.975),
        ("cars", "at_21", 34.538, 0.025),
        ("cars", "at_21", 96.924, 0.975),
    ],
)
def test_the_workshops_quantiles(name, quantity, cut, share):
    assert_mean(fitted(name)[1][quantity] < cut, share)


def test_the_likeliest_change_point_and_the_slopes_correlation():
    assert_mean(fitted("coal")[1]["k"] == 41, 0.248171)
    cars = fitted("cars")[1]
    assert np.corrcoef(cars["b1"].ravel(), cars["b2"].ravel())[0, 1] == pytest.approx(-0.979, abs=0.006)


@pytest.mark.parametrize("name", JAGS)
def test_textbook_models_against_jags(name):
    _, posterior = fitted(name)
    assert posterior.trusted
    for quantity, (mean, sd, error) in JAGS[name]["posterior"].items():
        assert_moments(posterior[quantity], mean, sd, error)


def assert_gradient(model, x):
    free = [i for i, name in enumerate(model.unknowns) if name not in model.whole]
    shifts = 1e-6 * np.eye(x.size)[free]
    differences = (model.log_density(x + shifts) - model.log_density(x - shifts)) / 2e-6
    assert np.isfinite(differences).all(), model
    np.testing.assert_allclose(model.gradient(x)[free], differences, rtol=1e-4, atol=1e-4, err_msg=model.text)


def assert_written(model, x):
    source = {}
    exec(model.python(), source)
    assert source["log_posterior"](x) == pytest.approx(model.log_density(x), rel=1e-9), model
    values = source["quantities"](x, np.random.default_rng(1))
    assert list(values) == list(model.entries)
    np.testing.assert_allclose(np.hstack(list(values.values()))[: x.size], model.constrained(x))


@pytest.mark.parametrize("name", TEXTS)
def test_gradient_and_source_of_each_model(name):
    model, posterior = fitted(name)
    for x in posterior.points[:2, -1]:
        assert_gradient(model, x)
        assert_written(model, x)


LAWS = [
    *("dnorm(a, b)", "dlnorm(a, b)", "dexp(b)", "dgamma(b, p)", "dgamma(b, scale = p)", "dbeta(b, p)", "dt(b)"),
    *("dchisq(b)", "df(b, 3*p)", "dcauchy(a, b)", "dlogis(a, b)", "dunif(-b, 3 + p)", "dweibull(b, p)"),
    *("dinvgamma(b, p)", "dlaplace(a, b)", "dstudent(b, a, p)"),
]
COUNTS = ["dpois(b)", "dbinom(7, p)", "dgeom(p)", "dnbinom(b, p)", "dnbinom(b, mu = 3*p)", "dbern(p)", "ddunif(0, 5)"]


@pytest.mark.parametrize("law", LAWS + COUNTS)
def test_gradient_and_source_of_each_law_whole_and_truncated(law):
    cuts = ["", "T(1, )", "T(, 4)", "T(1, 4)"] if law in COUNTS else ["", "T(p/9, )", "T(, 0.9)", "T(0.2, 0.8 + p/9)"]
    for cut in cuts:
        data = "c(1, 1)" if law in COUNTS else "c(0.3, 0.7)"
        priors = "a ~ dnorm(0, 1); b ~ dexp(1); p ~ dbeta(2, 2)"
        model = simlib.Model(f"{priors}; y = {data}; y ~ {law} {cut}; u ~ {law} {cut}")
        x = np.array([-0.4, 0.6, 0.2, 1.0])
        assert_gradient(model, x)
        assert_written(model, x)


@pytest.mark.parametrize(
    ("law", "exact"),
    [
        ("dnorm(1, 2) T(20, )", stats.truncnorm(9.5, np.inf, 1, 2)),
        ("dnorm(0, 1) T(9, 10)", stats.truncnorm(9, 10)),
        ("dnorm(0, 1) T(, -1)", stats.truncnorm(-np.inf, -1)),
        ("dflat() T(2, 5)", stats.uniform(2, 3)),
        ("dgeom(0.3) T(2, )", stats.geom(0.3, loc=1)),
        ("dinvgamma(6, 2)", stats.invgamma(6, scale=2)),
        ("dstudent(9, 1, 2)", stats.t(9, 1, 2)),
        ("dlaplace(1, 2)", stats.laplace(1, 2)),
        ("ddunif(-2, 3)", stats.randint(-2, 4)),
    ],
)
def test_a_prior_is_drawn_directly_and_by_the_sampler(law, exact):
    model = simlib.Model(f"u ~ {law}")
    assert_moments(model.prior(5000, rng=1)["u"], exact.mean(), exact.std())
    assert_moments(model.sample(rng=1)["u"], exact.mean(), exact.std())


def test_gradients_of_generated_expressions():
    rng = random.Random(1)
    point = np.hstack([generated.DATA["x"], np.log(generated.DATA["y"])]) + np.arange(12) / 997
    compared = kinks = 0
    for _ in range(150):
        text = f"x[1:6] ~ dnorm(0, 1); y[1:6] ~ dexp(1); target += atan({generated.expression(rng)})"
        try:
            model = simlib.Model(text, {"k": generated.DATA["k"]})
        except simlib.FormulaError as error:
            assert error.code == "language_no_slope"
            continue
        if not np.isfinite(model.log_density(point)):
            continue
        if np.isfinite(model.gradient(point)).all():
            assert_gradient(model, point)
            compared += 1
        else:  # as in sd(y/y), the square root of 0
            kinks += 1
    assert compared > 110
    assert kinks <= 3


def test_the_sampler_is_calibrated():
    found = calibration.p_values(calibration.ranks(2, 30, np.random.default_rng(1), effort=0.06))
    assert min(found.values()) > 0.001


def test_a_missing_jacobian_fails_calibration(monkeypatch):
    jacobian = Unknown.log_jacobian
    monkeypatch.setattr(Unknown, "log_jacobian", lambda self: jacobian(self) * (self.name not in ("s", "p")))
    found = calibration.p_values(calibration.ranks(2, 30, np.random.default_rng(1), effort=0.06))
    assert found["s"] < 0.001


@pytest.mark.parametrize("sampler", SAMPLERS[1:])
def test_the_courses_samplers(sampler):
    model = simlib.Model("p ~ dbeta(2, 2); y = 7; y ~ dbinom(10, p)")
    posterior = model.sample(sampler, draws=150 if sampler in ("hmc", "nuts") else 500, rng=1)
    assert_moments(posterior["p"], 9 / 14, stats.beta(9, 5).std())


def test_a_random_walk_struggles_with_correlated_slopes():
    posterior = fitted("cars")[0].sample("random-walk", draws=300, rng=1)
    assert [problem.kind for problem in posterior.problems] == ["unconverged", "untuned"]


def test_chains_hold_the_draws_and_their_decisions():
    model, posterior = fitted("pumps")
    chain = posterior.chains[3]
    assert chain.variables == model.unknowns == ("beta", *(f"lambda_{i}" for i in range(1, 11)))
    np.testing.assert_array_equal(chain.draws[:, 0], posterior["beta"][3])
    np.testing.assert_allclose(chain.draws, np.where(chain.accepted[:, None], chain.steps["proposal"], chain.previous))


def test_predictive_draws_follow_the_beta_binomial():
    model, posterior = fitted("proportions")
    for given, exact in ((None, stats.betabinom(674, 1, 1)), (posterior, stats.betabinom(674, 40, 636))):
        new = model.predictive(1000, given, rng=1)["y0"]
        assert new.shape == (1000, 1)
        assert abs(new.mean() - exact.mean()) < 5 * exact.std() / math.sqrt(1000)
        assert new.std() == pytest.approx(exact.std(), rel=0.1)


def test_nothing_is_drawn_from_a_flat_prior():
    model = simlib.Model("m ~ dflat(); s ~ dexp(1); v = s^2; d = m/s; y = 1:3; y ~ dnorm(m, s)")
    assert list(model.prior(10, rng=1)) == ["s", "v"]
    assert model.predictive(10, rng=1) == {}


@pytest.mark.parametrize("groups", [["b", "a", "b", "c"], [5, 0, 5, 30], [2, 1, 2, 3]])
def test_groups_are_sorted_and_indexed_by_level(groups):
    text = "m[g] ~ dflat(); shifted = m + 1; first = m[1]; y ~ dnorm(shifted[g], 0.1)"
    model = simlib.Model(text, {"g": groups, "y": [10, 20, 12, 30]})
    assert [model.levels[entry] for entry in model.entries["m"]] == [str(level) for level in sorted(set(groups))]
    posterior = model.sample(rng=1)
    for name, mean in {"m_1": 19, "m_2": 10, "m_3": 29, "first": 19}.items():
        assert_mean(posterior[name], mean)


def test_the_order_of_the_lines_is_free():
    backwards = simlib.Model("\n".join(reversed(SCHOOLS.splitlines())))
    model = fitted("schools")[0]
    x = np.linspace(-1, 1, 10)
    moved = [x[model.unknowns.index(name)] for name in backwards.unknowns]
    assert backwards.log_density(moved) == pytest.approx(model.log_density(x))


def test_the_diagram():
    found = {v.name: (v.kind, v.law, set(v.parents), v.size, v.plate) for v in fitted("schools")[0].diagram}
    assert found["z"] == ("unknown", "dnorm", set(), 8, "school")
    assert found["theta"] == ("derived", "", {"mu", "tau", "z"}, 8, "school")
    assert found["y"] == ("observed", "dnorm", {"theta", "school", "s"}, 8, "")
    assert fitted("cars")[0].diagram[-1].kind == "predicted"
