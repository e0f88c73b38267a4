"""The Gibbs samplers against quadrature and closed forms, and the quadrature against SciPy's."""

import itertools

import numpy as np
import pytest
from scipy import integrate, special, stats

from simlib import SimulationError, diagnostics, gibbs, mcmc
from tests.support.invariance import assert_invariant, assert_not_invariant

FAILURES = np.array([5, 1, 5, 14, 3, 19, 1, 1, 4, 22])
TIMES = np.array([94.32, 15.72, 62.88, 125.76, 5.24, 31.44, 1.05, 1.05, 2.10, 10.48])
SAMPLE = np.array([3.1, 6.4, 5.0, 7.7, 4.2, 2.9, 5.6, 8.0])
PRIORS = [gibbs.NormalPrior(), gibbs.NormalPrior(mean=0, variance=2, shape=3, rate=1)]
MODELS = [gibbs.AutoExponential((2,)), gibbs.AutoExponential((0.5, 3, 1)), gibbs.AutoExponential((1, 2, 0), cut=0.4)]


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def assert_means(draws, exact):
    for column, value in zip(draws[100:].T, exact, strict=True):
        assert diagnostics.mean_estimate(column[None], exact=value).errors_off < 4.5


@pytest.mark.parametrize(("stale", "check"), [(False, assert_invariant), (True, assert_not_invariant)])
def test_the_bivariate_normal_is_kept_unless_a_value_is_stale(stale, check):
    check(
        lambda size, rng: rng.multivariate_normal([0, 0], [[1, 0.7], [0.7, 1]], size),
        lambda point, rng: gibbs.bivariate_normal(0.7, point, 3, stale=stale, rng=rng),
    )


def test_the_lag_one_autocorrelation_is_rho_squared(rng):
    x = gibbs.bivariate_normal(0.9, (0, 0), 40_000, rng=rng).draws[:, 0]
    assert diagnostics.acf(x, 1)[1] == pytest.approx(0.81, abs=4.5 * np.sqrt((1 - 0.81**2) / x.size))


def test_stale_values_keep_the_margins_and_lose_the_correlation(rng):
    x, y = gibbs.bivariate_normal(0.8, (0, 0), 40_000, stale=True, rng=rng).draws.T
    assert_means(np.column_stack([x, y, x * x, y * y, x * y]), [0, 0, 1, 1, 0])


def test_the_staircase_moves_one_coordinate_at_a_time(rng):
    chain = gibbs.auto_exponential(MODELS[1], (1, 2, 3), 5, rng=rng)
    corners = gibbs.staircase(chain, 4)
    np.testing.assert_array_equal(corners[3::3], chain.draws[:4])
    np.testing.assert_array_equal(np.diff(corners, axis=0) != 0, np.tile(np.eye(3, dtype=bool), (4, 1)))


@pytest.mark.parametrize("prior", PRIORS)
def test_the_normal_model_agrees_with_a_sum_over_a_grid(prior, rng):
    mu, log_variance = np.meshgrid(np.linspace(-25, 35, 1201), np.linspace(-3, 8, 221))
    variance = np.exp(log_variance)
    log_f = stats.norm.logpdf(SAMPLE[:, None, None], mu, np.sqrt(variance)).sum(axis=0)
    log_f += stats.invgamma.logpdf(variance, prior.shape, scale=prior.rate) - mu**2 / (2 * prior.variance)
    mass = special.softmax(log_f + log_variance)
    exact = gibbs.normal_posterior(SAMPLE, prior=prior)
    np.testing.assert_allclose(exact.mean, [(mass * mu).sum(), (mass * variance).sum()], rtol=1e-6)
    np.testing.assert_allclose(exact.pdf(mu[0]), mass.sum(axis=0) / 0.05, atol=1e-7)
    np.testing.assert_allclose(exact.pdf(variance[:, 0], 1), (mass / variance).sum(axis=1) / 0.05, atol=1e-7)
    assert np.ptp(exact.log_density(mu, variance) - log_f) < 1e-6
    assert_means(gibbs.normal_model(SAMPLE, (2, 2), 20_000, prior=prior, rng=rng).draws, exact.mean)


@pytest.mark.parametrize(("size", "origin"), [(1, 0), (100, 1e8), (500_000, 0)])
def test_the_flat_prior_has_a_closed_form(size, origin, rng):
    y = origin + rng.normal(5, 2, size)
    exact = [y.mean(), (5 + size * y.var() / 2) / (1 + (size - 1) / 2)]
    np.testing.assert_allclose(gibbs.normal_posterior(y).mean, exact, rtol=1e-8)


def test_moments_that_do_not_exist_are_not_given_a_value():
    mean = gibbs.normal_posterior([1.0], prior=gibbs.NormalPrior(shape=0.5)).mean
    assert np.isnan(mean[0]) and mean[1] == np.inf


@pytest.mark.parametrize(("theta", "mean"), [((1,), 0.676875), ((1, 1, 1), 0.538069), ((0, 0, 0), 1)])
def test_known_auto_exponential_means(theta, mean):
    np.testing.assert_allclose(gibbs.AutoExponential(theta).mean(), mean, atol=6e-7)


def test_two_pieces_against_scipy():
    def integral(power, low, high):
        return integrate.dblquad(lambda y, x: x**power * np.exp(-x - y - 2 * x * y), low, high, low, high)[0]

    model = gibbs.AutoExponential((2,), cut=0.5)
    mass, moment = (np.array([integral(power, 0, 0.5), integral(power, 0.5, 30)]) for power in (0, 1))
    np.testing.assert_allclose(model.shares(), mass / mass.sum(), rtol=1e-6)
    np.testing.assert_allclose(model.mean(), moment.sum() / mass.sum(), rtol=1e-6)
    np.testing.assert_allclose(model.mean(1), moment[1] / mass[1], rtol=1e-6)


@pytest.mark.parametrize("model", MODELS)
def test_auto_exponential_densities_integrate_to_one_and_give_the_mean(model):
    y = np.arange(0.001, 16, 0.002)
    pdf = model.pdf(y)
    np.testing.assert_allclose([pdf.sum() * 0.002, y @ pdf * 0.002], [1, model.mean()[0]], rtol=1e-4)
    assert model.pdf(y[300], y).sum() * 0.002 == pytest.approx(pdf[300], rel=1e-4)


def exact_auto_exponential(model):
    def draw(size, rng):
        y = rng.exponential(size=(60 * size, model.dimension))
        return y[np.log(rng.random(len(y))) < model.log_density(y) + y.sum(axis=1)][:size]

    return draw


@pytest.mark.parametrize("model", MODELS)
def test_the_auto_exponential_law_is_kept(model):
    assert_invariant(exact_auto_exponential(model), lambda y, rng: gibbs.auto_exponential(model, y, 2, rng=rng))


def test_a_rate_used_as_a_scale_is_noticed():
    def move(y, rng):
        first = rng.exponential(1 + 2 * y[1])
        return [first, rng.exponential(1 + 2 * first)]

    assert_not_invariant(exact_auto_exponential(MODELS[0]), move)


@pytest.mark.parametrize(("piece", "start"), [(0, 0.1), (1, 1.0)])
def test_gibbs_never_crosses_between_pieces(piece, start, rng):
    draws = gibbs.auto_exponential(MODELS[2], [start] * 3, 10_000, rng=rng).draws
    assert np.all((draws >= 0.4) == piece)
    assert_means(draws, MODELS[2].mean(piece))


@pytest.mark.parametrize("model", MODELS)
def test_each_steps_ratio_is_one_and_a_sweeps_is_not(model, rng):
    chain = gibbs.auto_exponential(model, [1] * model.dimension, 5000, rng=rng)
    assert np.abs(gibbs.step_log_ratios(model.log_density, model.log_conditional, chain)).max() < 1e-10
    log_ratios = gibbs.sweep_log_ratios(model.log_density, model.log_conditional, chain)
    assert log_ratios.std() > 0.05
    other = gibbs.AutoExponential(tuple(t + 1 for t in model.theta))
    assert np.abs(gibbs.step_log_ratios(model.log_density, other.log_conditional, chain)).max() > 0.1


def test_a_sweeps_ratio_by_hand(rng):
    chain = gibbs.auto_exponential(MODELS[0], (1, 3), 1, rng=rng)
    x, y = chain.draws[0]

    def kernel(old_y, x, y):
        return stats.expon.pdf(x, scale=1 / (1 + 2 * old_y)) * stats.expon.pdf(y, scale=1 / (1 + 2 * x))

    ratio = np.exp(10 - x - y - 2 * x * y) * kernel(y, 1, 3) / kernel(3, x, y)
    assert gibbs.sweep_log_ratios(MODELS[0].log_density, MODELS[0].log_conditional, chain) == pytest.approx(
        np.log(ratio)
    )


@pytest.mark.parametrize("model", MODELS)
def test_hammersley_clifford_rebuilds_the_joint_within_reach(model, rng):
    points, reference = rng.exponential(size=(300, model.dimension)), np.ones(model.dimension)
    exact = model.log_density(points) - model.log_density(reference)
    exact[(points < model.pieces[-1][0]).any(axis=1)] = -np.inf
    np.testing.assert_allclose(gibbs.joint_from_conditionals(model.log_conditional, points, reference), exact)


def test_pumps(rng):
    exact = gibbs.pumps_posterior(FAILURES, TIMES)
    np.testing.assert_allclose(exact.mean[[10, 0, 9]], [0.223842, 0.06346, 2.14885], atol=6e-6)
    assert_means(gibbs.pumps(FAILURES, TIMES, np.ones(11), 10_000, rng=rng).draws, exact.mean)
    assert integrate.quad(lambda x: x * exact.rate_pdf(x, 9), 0, 10)[0] == pytest.approx(exact.mean[9])
    assert np.trapezoid(exact.beta_density[0], exact.nodes[0]) == pytest.approx(1, abs=1e-3)


def test_redrawing_the_data_keeps_the_prior():
    def prior(size, rng):
        beta = rng.exponential(1 / 2, size)
        return np.log(np.column_stack([rng.exponential(1 / beta), rng.exponential(1 / beta), beta]))

    def move(point, rng, redraw_data=True):
        y = rng.poisson(np.exp(point[:2])) if redraw_data else [3, 1]
        return np.log(
            gibbs.pumps(y, [1, 1], np.exp(point), 5, prior_rate=2, redraw_data=redraw_data, rng=rng).draws[-1]
        )

    assert_invariant(prior, move, size=1000)
    assert_not_invariant(prior, lambda point, rng: move(point, rng, False), size=300)


@pytest.mark.parametrize(("alpha", "a", "c"), [(0.1, 1, 1), (3, 2, 5)])
def test_herds_against_tricomis_function(alpha, a, c, rng):
    x = np.array([0, 3, 12, 3])
    exact = gibbs.herds_posterior(x, alpha=alpha, a=a, c=c)
    s, b = alpha + a, a + 1 - x  # ∫β^(s−1) e^(−cβ) (1 + β)^(b−s−1) dβ = Γ(s)·U(s, b, c)
    rates = (x + alpha) * special.hyperu(s, b - 1, c) / special.hyperu(s, b, c)
    betas = s * special.hyperu(s + 1, b + 1, c) / special.hyperu(s, b, c)
    np.testing.assert_allclose(exact.mean, [*rates, *betas], rtol=1e-5)
    assert_means(gibbs.herds(x, np.ones(8), 10_000, alpha=alpha, a=a, c=c, rng=rng).draws, exact.mean)


def test_two_means_against_a_sum_over_all_labels(rng):
    x = np.array([-1.2, 0.3, 0.9, 2.0, 3.5, 4.1])
    log_chances, means = [], []
    for z in map(np.array, itertools.product([0, 1], repeat=len(x))):
        covariance = 2 * (np.eye(len(x)) + 10 * (z == z[:, None]))
        log_chances.append(np.log(np.where(z, 0.3, 0.7)).sum() + stats.multivariate_normal.logpdf(x, cov=covariance))
        means.append([x[z == j].sum() / (np.sum(z == j) + 0.1) for j in (0, 1)])
    exact = special.softmax(log_chances) @ np.array(means)
    np.testing.assert_allclose(gibbs.two_means_posterior(x, weight=0.7, variance=2).mean, exact, atol=1e-5)
    assert_means(gibbs.two_means(x, (0, 3), 20_000, weight=0.7, variance=2, rng=rng).draws, exact)


def test_a_false_mode_holds_the_chain(rng):
    x = rng.standard_normal(300) + 3 * (rng.random(300) > 0.7)
    exact = gibbs.two_means_posterior(x, weight=0.7)
    true_mode, false_mode = exact.modes[:2]
    np.testing.assert_allclose(exact.mean, true_mode, atol=0.1)
    draws = gibbs.two_means(x, false_mode, 500, weight=0.7, rng=rng).draws
    assert np.all(draws[:, 0] > draws[:, 1]) and true_mode[0] < true_mode[1]


def test_a_mixture_against_a_sum_over_all_labels(rng):
    x, prior = np.array([-3.0, 0.2, 0.3, 0.5, 0.6, 4.1]), gibbs.MixturePrior(concentration=2, mean=1, shape=3, rate=1)
    log_chances, means = [], []
    for z in map(np.array, itertools.product([0, 1], repeat=len(x))):
        groups = [x[z == j] - 1 for j in (0, 1)]
        sizes = np.array([len(g) for g in groups])
        shapes = [(np.eye(len(g)) + 10) / 3 for g in groups]
        evidence = sum(
            stats.multivariate_t.logpdf(g, 0 * g, S, 6) for g, S in zip(groups, shapes, strict=True) if len(g)
        )
        log_chances.append(special.betaln(*(2 + sizes)) + evidence)
        means.append(
            [stats.beta(*(2 + sizes)).moment(2) + stats.beta(*(2 + sizes[::-1])).moment(2), z[0] == z[5], z[0] == z[1]]
        )
    rows = []
    for _ in range(60):
        chain = gibbs.mixture(x, (0, 1, 1, 1, 0.5, 0.5), 200, prior=prior, rng=rng)
        z = chain.steps["labels"]
        rows.append(
            np.column_stack([(chain.draws[:, 4:] ** 2).sum(axis=1), z[:, 0] == z[:, 5], z[:, 0] == z[:, 1]])[30:]
        )
    assert_means(np.vstack(rows), special.softmax(log_chances) @ np.array(means))


def test_empty_components_stay_finite(rng):
    prior = gibbs.MixturePrior(concentration=0.001)
    chain = gibbs.mixture([1.0, 1.0, 1.0], np.ones((3, 5)), 300, prior=prior, rng=rng)
    assert (chain.steps["counts"] == 0).any() and np.isfinite(chain.draws).all()
    np.testing.assert_array_equal(np.bincount(chain.steps["labels"][7], minlength=5), chain.steps["counts"][7])


def test_t_errors_resist_outliers_and_normal_errors_do_not(rng):
    patients = gibbs.simulate_patients(12, rng=rng)
    start = [1, 2.5, 0.3, 0.05, 0, 0.05, *np.tile([1, 2.5], 12)]
    robust, normal = (gibbs.pharmacokinetics(patients, start, 1500, nu=nu, rng=rng) for nu in (3, np.inf))
    errors = [np.linalg.norm(chain.draws[300:, 6:].mean(axis=0) - patients.phi.ravel()) for chain in (robust, normal)]
    assert errors[0] < 0.7 * errors[1]
    weights = robust.steps["weights"][100:].mean(axis=0)
    assert weights[patients.outliers].max() < weights[~patients.outliers].min()
    np.testing.assert_array_equal(robust.steps["moved"][:200], np.log(robust.steps["u"]) < robust.steps["log_ratio"])


@pytest.mark.parametrize(
    ("code", "call"),
    [
        ("gibbs_correlation", lambda rng: gibbs.bivariate_normal(1, (0, 0), 5, rng=rng)),
        ("gibbs_no_sweeps", lambda rng: gibbs.bivariate_normal(0, (0, 0), 0, rng=rng)),
        ("gibbs_start_size", lambda rng: gibbs.bivariate_normal(0, (0, np.nan), 5, rng=rng)),
        ("gibbs_start_outside", lambda rng: gibbs.normal_model(SAMPLE, (0, -1), 5, rng=rng)),
        ("gibbs_data", lambda rng: gibbs.normal_model([], (0, 1), 5, rng=rng)),
        ("gibbs_not_positive", lambda rng: gibbs.NormalPrior(variance=0)),
        ("gibbs_not_positive", lambda rng: gibbs.two_means(SAMPLE, (0, 1), 5, weight=1, rng=rng)),
        ("two_means_grid", lambda rng: gibbs.two_means_posterior([1e6], weight=0.5)),
        ("auto_exponential_theta", lambda rng: gibbs.AutoExponential((-1,))),
        ("auto_exponential_start", lambda rng: gibbs.auto_exponential(MODELS[2], (0.1, 1, 1), 5, rng=rng)),
        ("gibbs_counts", lambda rng: gibbs.herds([1, 2.5], np.ones(4), 5, rng=rng)),
        ("pumps_lengths", lambda rng: gibbs.pumps_posterior([1, 2], [1])),
        ("patients_shape", lambda rng: gibbs.simulate_patients(3, times=(1, 2), rng=rng)),
        (
            "kinetics_log_scale",
            lambda rng: gibbs.pharmacokinetics(
                gibbs.simulate_patients(1, rng=rng), [0, 0, 1, 1, 0, 1, 99, 0], 5, rng=rng
            ),
        ),
    ],
)
def test_bad_input_is_explained(code, call, rng):
    with pytest.raises(SimulationError) as caught:
        call(rng)
    assert caught.value.code == code
    assert "{" not in str(caught.value)


@pytest.mark.parametrize(
    "log_f",
    [
        stats.multivariate_normal([0, 0]),
        lambda x: -np.sum(x**2) / 2,
        lambda x: -(x[0] ** 2 + x[1] ** 2) / 2,
        lambda rows: -(rows[:, 0] ** 2 + rows[:, 1] ** 2) / 2,
        lambda rows: -np.sum(rows**2, axis=1) / 2,
    ],
)
def test_a_joint_density_may_be_a_law_or_a_function_of_a_point_or_of_rows(log_f):
    chain = gibbs.bivariate_normal(0, (1, 2), 1e2, rng=1)
    for ratios in (gibbs.step_log_ratios, gibbs.sweep_log_ratios):
        np.testing.assert_allclose(ratios(log_f, lambda i, rows: -(rows[:, i] ** 2) / 2, chain), 0, atol=1e-12)


def test_both_names_of_the_normal_posterior_give_one_law():
    of_point = mcmc.NormalPosterior(SAMPLE, a=3, b=1)
    of_arrays = gibbs.normal_posterior(SAMPLE, prior=gibbs.NormalPrior(shape=3, rate=1))
    assert isinstance(of_point, gibbs.NormalPosterior)
    assert of_point.log_density([4, 2]) == pytest.approx(of_arrays.log_density(4, 2))
    law = stats.invgamma(6.5, scale=1 + 4 * SAMPLE.var())
    np.testing.assert_allclose(of_point.marginal(1, [-1, 0, 2]), law.pdf([-1, 0, 2]))


def test_results_print_in_a_few_lines():
    exact = [gibbs.herds_posterior(np.arange(30)), gibbs.two_means_posterior(SAMPLE, weight=0.5)]
    assert max(len(repr(result)) for result in [*exact, gibbs.simulate_patients(20, rng=1)]) < 200
