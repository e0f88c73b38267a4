import math
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

import simlib
from simlib import optimisation as opt
from simlib.callables import vectorised


def generator(seed=1):
    return np.random.default_rng(seed)


def on(name):
    objective = opt.named(name)
    return objective.h, objective.lower, objective.upper


def code_of(function, *args, **options):
    with pytest.raises(simlib.SimulationError) as caught:
        function(*args, **options)
    return caught.value.code


def clearly_above(better, worse):
    return better.estimate - worse.estimate > 4.5 * math.hypot(better.std_error, worse.std_error)


SEARCHES = {
    "random": partial(opt.random_search, n=201),
    "boltzmann": partial(opt.boltzmann_search, n=201, temperature=2, scale=1),
    "swarm": partial(opt.swarm, n=201, particles=3, inertia=1.1),
    "annealing": partial(opt.anneal, temperatures=opt.cooling("linear", 50, hot=9), scale=30, neighbours=4),
}


@pytest.mark.parametrize("name", SEARCHES)
def test_searches_count_their_cost_stay_inside_and_keep_the_best(name):
    rastrigin, seen = opt.named("rastrigin").h, []

    @vectorised
    def h(x, y):
        seen.append(np.column_stack([x.ravel(), y.ravel()]))
        return rastrigin(x, y)

    search = SEARCHES[name](h, [1, 4], [3, -2], rng=generator())
    points = np.concatenate(seen)
    assert len(points) == search.evaluations[-1] == 201
    assert np.all((points >= [1, -2]) & (points <= [3, 4]))
    assert search.values[0] == pytest.approx(rastrigin(*points.T).min()) == pytest.approx(rastrigin(*search.best[0]))
    assert rastrigin(*search.steps["best"].T) == pytest.approx(search.history[:, 0])


@pytest.mark.parametrize("name", SEARCHES)
def test_bad_input_is_explained(name):
    search = partial(SEARCHES[name], rng=generator())
    assert code_of(search, lambda x: np.log(x), -1, 1) == "objective_undefined"
    assert code_of(search, abs, 0, np.inf) == code_of(search, abs, 1, 1) == "search_box_unusable"
    assert code_of(search, abs, 0, 1, runs=0) == "search_setting_too_small"


@pytest.mark.parametrize("name", opt.NAMES)
def test_the_stated_minima_are_the_ones_that_a_search_of_the_formula_finds(name):
    known = opt.named(name)
    typed = opt.Objective.from_text(known.h.text, known.lower[0], known.upper[0] + 0.123)
    assert typed.minimum == pytest.approx(known.minimum, abs=1e-8)
    assert np.array(sorted(typed.minimisers.round(4).tolist())) == pytest.approx(
        np.array(sorted(known.minimisers.tolist())), abs=1e-4
    )


def test_typed_objectives_at_the_edge_flat_or_without_a_minimum():
    assert opt.Objective.from_text("x + 2y", -1, 3).minimum == pytest.approx(-3)
    assert opt.Objective.from_text("4", -1, 3).share_below(4) == 1
    assert code_of(opt.Objective.from_text, "sqrt(x) + y", -1, 1) == "objective_undefined"
    for text in "-1/((x - 0.3217)^2 + (y - 0.1)^2)", "ln((x - 0.3217)^2 + (y - 0.1)^2)", "1/(x - 0.3217)":
        assert code_of(opt.Objective.from_text, text, -1, 1) in ("objective_unbounded", "objective_undefined")


@given(st.floats(0.002, 0.9))
def test_the_share_below_a_level_is_the_area_of_a_disc(r):
    bowl = opt.Objective.from_text("(x - 0.0123)^2 + y^2", -1, 1)
    assert bowl.share_below(r**2) == pytest.approx(np.pi * r**2 / 4, rel=5e-3)


def test_the_minimum_of_uniform_points_has_its_law():
    values = opt.random_search(lambda x, y: x**2 + y**2, [-1, -1], [1, 1], 50, runs=2000, rng=generator()).values
    assert stats.kstest(values, lambda t: 1 - (1 - np.pi * t / 4) ** 50).pvalue > 1e-4
    assert stats.kstest(values, lambda t: 1 - (1 - np.pi * t / 4) ** 40).pvalue < 1e-4
    exact = 1 - (1 - opt.named("rastrigin").share_below(1)) ** 500
    assert opt.random_search(*on("rastrigin"), 500, runs=1000, rng=generator()).success_rate(1, exact).errors_off < 4.5


def test_a_fixed_temperature_samples_exp_of_minus_h_over_t_and_the_swapped_rule_does_not():
    law = stats.truncexpon(b=2, scale=0.5)
    chain = partial(opt.anneal, lambda x: x, 0, 1, np.full(60, 0.5), scale=0.6, runs=4000)
    assert stats.kstest(chain(rng=generator()).last[:, 0], law.cdf).pvalue > 1e-4
    assert stats.kstest(chain(swapped=True, rng=generator()).last[:, 0], law.cdf).pvalue < 1e-4


def test_it_is_the_worse_move_that_takes_its_chance():
    temperatures = opt.cooling("geometric", 500, hot=20)
    steps = opt.anneal(*on("rastrigin"), temperatures, scale=0.5, rng=generator()).steps
    rise, u, accepted = (steps[name][1:] for name in ("rise", "u", "accepted"))
    assert np.array_equal(accepted, u <= np.exp(-np.maximum(rise, 0) / temperatures))
    assert 0 < accepted[rise > 0].mean() < 1


def test_slow_cooling_beats_quenching():
    def rate(schedule):
        temperatures = opt.cooling(schedule, 1500, hot=20, cold=0.5 if schedule == "geometric" else 0.01)
        return opt.anneal(*on("rastrigin"), temperatures, scale=0.25, runs=200, rng=generator()).success_rate(0.9)

    assert clearly_above(rate("geometric"), rate("quench"))


@pytest.mark.parametrize("schedule", ["geometric", "linear", "logarithmic", "quench"])
def test_schedules_start_hot_and_fall(schedule):
    temperatures = opt.cooling(schedule, 200, hot=7, cold=0.1)
    assert temperatures[0] == pytest.approx(7)
    assert np.all(np.diff(temperatures) <= 0)
    assert temperatures[-1] == pytest.approx(7 * math.log(2, 201) if schedule == "logarithmic" else 0.1)


@pytest.mark.parametrize("name", opt.NAMES)
def test_a_swarm_beats_random_search_at_equal_cost(name):
    level = opt.named(name).minimum + 1e-4
    rates = [m(*on(name), 2000, runs=100, rng=generator()).success_rate(level) for m in (opt.swarm, opt.random_search)]
    assert clearly_above(*rates)


def test_only_the_perturbed_descent_leaves_the_saddle():
    h = opt.named("saddle").h
    descent = partial(opt.descend, h, h.gradient, [1.5, 0], 300, step=0.1, runs=200)
    assert descent(rng=generator()).last == pytest.approx(0)
    perturbed = descent(radius=0.05, wait=40, rng=generator())
    assert perturbed.success_rate(-0.499).estimate == 1
    assert simlib.Estimate.of_mean(perturbed.last[:, 1] > 0, 0.5).errors_off < 4.5
    lengths = np.linalg.norm(perturbed.steps["jump"], axis=1)
    assert lengths.max() <= 0.05
    assert np.diff(np.flatnonzero(lengths)).min() > 40
    assert perturbed.steps["slope"][lengths > 0].max() <= 1e-3


def test_jumps_are_uniform_in_the_ball():
    last = opt.descend(
        lambda x, y: 0, lambda x, y: (0, 0), [0, 0], 2, step=1, radius=2, runs=3000, rng=generator()
    ).last
    assert stats.kstest((last**2).sum(axis=1) / 4, "uniform").pvalue > 1e-4


@pytest.mark.filterwarnings("error")
def test_a_step_that_diverges_is_marked():
    for step, diverges in (0.99, False), (1.1, True):
        search = opt.descend(lambda x: x**2, lambda x: (2 * x,), 1, 500, step=step, rng=generator())
        assert search.diverged[0] == diverges
        assert np.isfinite(search.last).all()
    problem = opt.LeastSquares.simulated(50, 2, rng=generator())
    limit = 2 / np.linalg.eigvalsh(problem.hessian)[-1]
    for step, diverges in (0.95 * limit, False), (1.05 * limit, True):
        assert opt.stochastic_gradient(problem, [0, 0], np.full(900, step), rng=generator()).diverged[0] == diverges


@pytest.mark.parametrize(("batch", "block"), [(None, None), (1, None), (10, None), (None, 1), (5, 2)])
def test_stochastic_gradients_follow_the_full_gradient_on_average(batch, block):
    problem, gammas = opt.LeastSquares.simulated(40, 3, rng=generator()), opt.robbins_monro(0.1, 30, delay=10)
    search = opt.stochastic_gradient(problem, [-1, 0, 3], gammas, batch=batch, block=block, runs=3000, rng=generator())
    beta = np.array([-1.0, 0, 3])
    for gamma in gammas:
        beta -= gamma * (block or 3) / 3 * problem.a.T @ (problem.a @ beta - problem.y) / 40
    assert np.all(np.abs(search.last.mean(axis=0) - beta) < 4.5 * search.last.std(axis=0) / math.sqrt(3000) + 1e-9)
    assert search.evaluations[-1] == pytest.approx(30 * (batch or 40) / 40 * (block or 3) / 3)


def test_a_constant_step_stalls_where_robbins_monro_goes_on():
    problem = opt.LeastSquares.simulated(100, 2, rng=generator())
    assert problem.minimiser == pytest.approx(np.linalg.solve(problem.a.T @ problem.a, problem.a.T @ problem.y))
    loss = [np.mean((problem.a @ beta - problem.y) ** 2) / 2 for beta in ([3, -1], problem.minimiser)]
    assert problem.excess([3, -1]) == pytest.approx(loss[0] - loss[1])
    constant, falling = (
        problem.excess(opt.stochastic_gradient(problem, [0, 0], gammas, batch=1, runs=100, rng=generator()).last).mean()
        for gammas in (np.full(3000, 0.1), opt.robbins_monro(0.1, 3000, delay=30))
    )
    assert falling < constant / 20


def test_the_swarms_two_pulls_have_independent_uniform_weights():
    """With no inertia a move is c₁r₁a + c₂r₂b, whose variance lacks the cross term that a shared r would add."""
    c1, c2 = 0.6, 0.9
    h = opt.named("rastrigin").h
    search = opt.swarm(h, [-5, -5], [5, 5], 16_000, particles=2000, inertia=0, c1=c1, c2=c2, rng=generator())
    x, moves = search.steps["positions"][:-1], np.diff(search.steps["positions"], axis=0)
    a = c1 * (search.steps["own_bests"][:-1] - x)
    b = c2 * (search.steps["best"][:-1, None] - x)
    inside = np.maximum.reduce([np.abs(x + a), np.abs(x + b), np.abs(x + a + b)]) < 5  # no wall can stop the move
    opposed = inside & (-a * b > (a * a + b * b) / 4)  # here a shared r would at least halve the variance
    z = (moves - (a + b) / 2)[opposed] / np.sqrt((a * a + b * b)[opposed] / 12)
    assert z.size > 300
    assert abs(z.mean()) < 4.5 / math.sqrt(z.size)
    assert abs(np.mean(z**2) - 1) < 4.5 * np.std(z**2) / math.sqrt(z.size)


@pytest.mark.parametrize("name", SEARCHES)
@pytest.mark.parametrize("runs", [1, 2, 5])
def test_an_objective_may_take_one_point(name, runs):
    search = partial(SEARCHES[name], lower=[-2, -2], upper=[2, 2], runs=runs, rng=1)
    assert search(optimize.rosen).history == pytest.approx(search(opt.named("rosenbrock").h).history)
    found = search(lambda x: np.sum(x**2))
    assert found.values == pytest.approx(np.sum(found.best**2, axis=1))
    assert len(repr(found)) < 120


def test_a_swarm_finds_the_minimum_of_a_sum_of_squares():
    assert opt.swarm(lambda x: np.sum((x - 1) ** 2), [-5] * 3, [5] * 3, 4e3, rng=1).best[0] == pytest.approx(
        1, abs=1e-3
    )


@pytest.mark.parametrize("runs", [1, 3, 8])
@pytest.mark.parametrize(
    ("h", "gradient", "start"),
    [
        (optimize.rosen, optimize.rosen_der, [-1.0, 1.5]),
        (optimize.rosen, optimize.rosen_der, [-1.0, 1.5, 0.5]),
        (lambda x: np.sum(x**2), lambda x: 2 * x, [2.0]),
        (lambda x: np.sum(x**2), lambda x: 2 * x, [2.0, -1.0]),
    ],
)
def test_a_gradient_may_take_one_point(h, gradient, start, runs):
    starts = start + np.arange(runs)[:, None] / 100
    search = opt.descend(h, gradient, starts, 20, step=5e-4, runs=runs, rng=1)
    for x, last in zip(starts, search.last):
        for _ in range(19):
            x = x - 5e-4 * gradient(x)
        assert last == pytest.approx(x)


def test_a_gradient_of_the_wrong_size_is_refused():
    rosen = optimize.rosen
    assert code_of(opt.descend, rosen, rosen, [0, 0], 5, step=0.1, rng=1) == "objective_gradient_size"
