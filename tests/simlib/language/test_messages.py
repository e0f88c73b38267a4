"""Any text gives a result or a message, which points at the fault and exists in both languages."""

import random
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simlib
from benchmarks import fuzz_language
from simlib.language import TypedStatistic
from simlib.language.messages import MESSAGES
from simlib.language.problems import PROBLEMS
from simulario.labs.catalogue import words_for

DATA = {"g": ["b", "a", "c"], "y": [1, 2, 3], "holes": [1, None, float("nan")], "square": [[1, 2], [3, 4]]}

# For each message, texts that earn it. § marks the place that it points at.
EXPERIMENTS = {
    "empty": ["§ # nothing"],
    "too_long": ["x = 1\n" * 100 + "§y = 2", "x=1;" * 300 + "§y = 2", "x = 1 §#" + "a" * 8000],
    "too_deep": ["x = " + "(" * 80 + "§" + "(" * 900, "x = §1" + "+1" * 900],
    "character": ["x = 2 §× 3"],
    "unclosed": ["x = rnorm§(3\ny = 2", 'x = §"a'],
    "unopened": ["x = 3§)"],
    "missing_operand": ["x = §* 2", "x = c(1, §)"],
    "unfinished": ["x = 1 §+\n"],
    "missing_operator": ["x = 2§y"],
    "comma": ["x = 0§,5"],
    "chained": ["b = 0 < y §< 1"],
    "equals": ["b = sum(y§<-1)"],
    "unnamed": ["§mean(rnorm(3))"],
    "left_side": ["§y[1] = 2"],
    "no_tilde": ["§x ~ dnorm(0, 1)"],
    "loop": ["§for (i in 1:3) { x = 1 }", "x = §replicate(5, rnorm(1))"],
    "if": ["x = §if (y > 1) 1 else 2"],
    "function": ["f = §function(x) x^2"],
    "fit": ["b = §lm(y ~ g)"],
    "table": ["x = d§$y", "x = y§[1, 2]"],
    "needless": ["§set.seed(1)"],
    "spelling": ["x = §ln(2)", "b = §y > 1 && y < 3"],
    "unknown_name": ["x = rnorm(§n)"],
    "misspelt": ["x = §mena(y)", "x = §Y"],
    "unknown_function": ["x = §y(2)"],
    "needs_brackets": ["x = §median"],
    "arguments": ["x = §rgamma(1)", "x = §rgamma(1, 2, rate = 1, scale = 1)"],
    "argument_name": ["x = §rnorm(1, var = 2)"],
    "parameter_positive": ["x = §rnorm(1, 0, -1)"],
    "parameter_finite": ["x = §rnorm(1, Inf)"],
    "parameter_mean": ["x = §rpois(1, 1e30)"],
    "parameter_probability": ["x = §rbinom(1, 3, 2)", "x = §quantile(y, 95)"],
    "parameter_chance": ["x = §rgeom(1, 0)"],
    "parameter_count": ["x = §rbinom(1, 2.5, 0.5)"],
    "bounds": ["x = §runif(1, 2, 1)"],
    "recycling": ["x = §rnorm(4) + 1:2", "x = §rnorm(2, y)"],
    "not_fixed": ["x = §rexp(rpois(1, 3))"],
    "not_single": ["x = §rnorm(y)"],
    "not_count": ["x = §rnorm(2.5)"],
    "no_values": ["x = §diff(1)"],
    "ragged": ["x = rnorm(3); z = §x[x > 0] + x"],
    "text": ["x = §mean(g)", "x = §g == 1"],
    "index": ["x = §y[0]", "x = §y[4]"],
    "short_test": ["x = §ifelse(runif(1) < 0.5, y, 0)"],
    "sample_size": ["x = §sample(y, 5)"],
    "too_much": ["x = §rnorm(1e12)", "x = §1:1e12", "x = §rep(y, 1e300)", "x = §sample(1e12, 1)"],
    "too_slow": ["x = §qbeta(runif(1e6), 2, 3)"],
    "missing": ["x = §holes"],
    "column": ["x = §square"],
    "no_quantity": ["§x = rnorm(3)"],
    "given_vector": ["§given(rnorm(3) > 0)"],
    "given_rare": ["x = rnorm(1); given(x > 0)\n§given(x == 1)"],
    "too_many_repeats": ["x = mean(§rnorm(1e6))"],
    "undefined": ["x = rnorm(1) + §log(-1)"],
    "undefined_replicate": ["x = rnorm(2); m = §mean(x[x > 0])", "x = §rnorm(1, 0, rnorm(1))"],
}
MODELS = {
    "bugs": ["model §{ m ~ dnorm(0, 1) }", "§for (i in 1:3) { y[i] ~ dnorm(0, 1) }", "m[§i] ~ dnorm(0, 1)"],
    "precision": ["m ~ dnorm(0, §1.0E-6)", "t ~ dgamma(1, 1); s <- 1/sqrt(t); y ~ dnorm(0, §t)"],
    "variance": ["m ~ dnorm(0, §10^2)", "sigma2 ~ dexp(1); y ~ dnorm(0, §sigma2)"],
    "no_given": ["m ~ dexp(1); §given(m > 1)"],
    "unknown_in_model": ["y ~ dnorm(§m, 1)"],
    "parameter_whole": ["k ~ §ddunif(0.5, 3)"],
    "level": ['m[g] ~ dexp(1); d = §m["z"]'],
    "not_a_law": ["m ~ §3"],
    "group_order": ["m[g] ~ dexp(1); §y ~ dnorm(m, 1)"],
    "twice": ["m ~ dexp(1); §m ~ dexp(2)", "m[g] ~ dexp(1); §m_1 = m[1]"],
    "circular": ["§a ~ dexp(b); b ~ dexp(a)"],
    "no_unknown": ["§y ~ dnorm(0, 1)"],
    "too_many_unknowns": ["§m[1:301] ~ dexp(1)"],
    "left_of_tilde": ["m ~ dexp(1); d = 2*m; §d ~ dexp(1)"],
    "group": ["k ~ dpois(1); m[§k] ~ dexp(1)"],
    "drawn": ["m ~ §dnorm(rnorm(1), 1)"],
    "flat_data": ["§y ~ dflat()"],
    "no_slope": ["m[1:3] ~ dexp(1); y ~ dnorm(§cummax(m), 1)"],
    "outside_support": ["p ~ dbeta(1, 1); §y ~ dbinom(2, p)"],
    "no_start": ["m ~ dunif(0, 1); §y ~ dunif(m - 1, m)"],
}
STATISTICS = {
    "unknown_variable": ["mean(§z)"],
    "statistic_draws": ["mean(§sample(x, 2))"],
    "statistic_vector": ["§2*x"],
    "statistic_constant": ["§3"],
}
KINDS = [
    (EXPERIMENTS, lambda text: simlib.Experiment(text, DATA).run(10_000, rng=1)),
    (MODELS, lambda text: simlib.Model(text, DATA).sample(rng=1)),
    (STATISTICS, lambda text: TypedStatistic(text)([1, 2, 3])),
]
CASES = {code: (texts, attempt) for table, attempt in KINDS for code, texts in table.items()}


@pytest.mark.parametrize("code", MESSAGES)
def test_each_message_points_at_its_fault_in_both_languages(code):
    texts, attempt = CASES[code]
    for marked in texts:
        with pytest.raises(simlib.FormulaError) as caught:
            attempt(marked.replace("§", ""))
        error = caught.value
        before = marked.partition("§")[0].split("\n")
        assert (error.code, error.position) == (f"language_{code}", marked.index("§")), marked
        assert (error.line, error.column) == (len(before), len(before[-1]) + 1)
        assert str(error).startswith(f"Line {error.line}: ")
        assert words_for("es", "").error(error).startswith(f"Línea {error.line}: ")


def test_the_labs_english_is_the_librarys():
    words = words_for("en", "")
    for code, message in MESSAGES.items():
        assert words.raw(f"error.language_{code}") == "Line {line}: " + message
    assert words.under("verdict.language_") == PROBLEMS


def test_bad_data_are_named_by_row():
    with pytest.raises(simlib.FormulaError, match=r"row 3 of y is 3, which dbinom\(2, p\) can't give"):
        simlib.Model("p ~ dbeta(1, 1); y ~ dbinom(2, p)", DATA)
    with pytest.raises(simlib.FormulaError, match=r"\(2 in all\), the first in row 2"):
        simlib.Model("m ~ dflat(); holes ~ dnorm(m, 1)", DATA)


@settings(max_examples=100)
@given(st.text(max_size=30) | st.lists(st.sampled_from(fuzz_language.PIECES), max_size=12).map("".join))
def test_any_text_gives_a_result_or_a_message(text):
    with suppress(simlib.FormulaError):
        fuzz_language.attempt(text)


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_any_damaged_program_gives_a_result_or_a_message(seed):
    with suppress(simlib.FormulaError):
        fuzz_language.attempt(fuzz_language.random_text(random.Random(seed)))


@pytest.mark.parametrize(
    ("text", "mend"),
    [("m ~ N(0, 1)", "dnorm(mean, sd)"), ("a ~ dexp(1); logit(p) <- a", "p = plogis"), ("b = xor(1, 0)", "a != b")],
)
def test_a_books_spelling_is_answered_with_ours(text, mend):
    with pytest.raises(simlib.FormulaError) as caught:
        simlib.Model(text)
    assert mend in str(caught.value)


def test_one_divergence_is_singular_in_spanish():
    assert words_for("es", "")("verdict.language_divergences", count=1, total=9).startswith("Divergió 1 de 9")


def test_a_link_function_is_shown_without_its_defaults():
    plain, moved = simlib.language.Program("p = plogis(x); q = plogis(x, 2)").lines()
    assert plain.latex == r"p = \operatorname{plogis}\left(x\right)"
    assert "location" in moved.latex
