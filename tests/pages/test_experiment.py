"""The typed experiment: known answers, its figure, and a student's text staying text."""

import ast
import csv
import io
import json
import math

import numpy as np
import pytest
from scipy import integrate, stats

from pages.workshop import _experiments as typed
from simlib import FormulaError, SimulationError
from simulario.cli import main
from simulario.export.handout import handout
from simulario.export.listing import listing
from simulario.export.reproduction import reproduction
from simulario.export.script import notebook, script
from simulario.export.table import draws_csv
from simulario.labs.catalogue import PAGES, load_lab, words_for
from simulario.runs import report
from simulario.runs.data import Upload
from tests.support import drawn
from tests.support.labs import codes, outcome_of, render, run_alone
from tests.support.programs import printed

LAB = "workshop/experiment"
WAITING = np.genfromtxt(PAGES / "data" / "faithful.csv", delimiter=",", names=True)["waiting"]


def t_test_power(n, delta):
    """By quadrature over the sample variance."""
    limit = stats.t.ppf(0.975, n - 1)

    def given_variance(v):
        reach = limit * math.sqrt(v / (n - 1))
        return stats.norm.sf([reach - delta * math.sqrt(n), reach + delta * math.sqrt(n)]).sum()

    return integrate.quad(lambda v: given_variance(v) * stats.chi2.pdf(v, n - 1), 0, np.inf)[0]


# The coverage and the size of the fitted test come from long simulations, good to 0.0005; the rest are exact.
ANSWERS = {
    "birthdays": {"mean_shared": 0.507297},
    "monty-hall": {"mean_switching_wins": 2 / 3, "kept": 1 / 2},
    "matches": {"mean_matches": 1, "sd_matches": 1},
    "buffon": {"mean_crosses": 1.6 / math.pi},
    "inverse": {"mean_x": math.sqrt(math.pi / 2), "median_x": math.sqrt(2 * math.log(2))},
    "rejection": {"sd_x": math.sqrt(4 / 15), "kept": 2 / 3},
    "thinning": {"mean_N": 3 * math.pi, "mean_few": 0.092224},
    "function-of-a-mean": {"sd_t": 14.9531, "low_t": 121.998, "high_t": 180.548},
    "coverage": {"mean_covered": 0.7832},
    "power": {"mean_reject": t_test_power(20, 0.5)},
    "fitted-test": {"mean_reject": 0.050},
    "bootstrap": {"mean_m": WAITING.mean(), "sd_m": WAITING.std() / math.sqrt(WAITING.size)},
    "posterior": {"mean_p": 8 / 12, "sd_p": math.sqrt(32 / (144 * 13)), "kept": 1 / 11},
}


@pytest.mark.parametrize("name", load_lab(LAB).examples)
def test_each_example_gives_its_known_answer(name):
    results = outcome_of(LAB, **load_lab(LAB).examples[name].settings).results
    for result, answer in ANSWERS[name].items():
        found = results[result]
        assert abs(found.estimate - answer) < 4 * found.std_error, result
        assert math.isnan(found.exact) or found.exact == pytest.approx(answer, rel=1e-5), result


def test_the_usual_limit_almost_never_rejects_a_fitted_law():
    found = outcome_of(LAB, program=typed.FITTED_TEST.replace("0.1588", "0.2417")).results["hits"].estimate
    assert found <= stats.poisson.isf(1e-4, 10_000 * 0.0002)


@pytest.mark.parametrize(
    "program",
    [
        typed.BUFFON.replace("0.8", "2.5"),
        typed.BIRTHDAYS.replace("23", "40  # a larger class"),
        typed.POSTERIOR.replace("heads = 7", "heads=0"),
        typed.POWER.replace("0.5", "-0.3").replace("\n", "; "),
        typed.MATCHES.replace("52", "2"),
    ],
)
def test_exact_values_follow_the_constants(program):
    assert codes(outcome_of(LAB, program=program)) == ["agrees"]


def test_a_program_that_was_changed_has_no_exact_value():
    outcome = outcome_of(LAB, program=typed.FUNCTION_OF_A_MEAN.replace("mean = 5", "mean = 4"))
    assert all(math.isnan(result.exact) for result in outcome.results.values())
    assert codes(outcome) == ["settled"]


def test_the_power_curve_is_drawn_where_quadrature_puts_it():
    outcome = outcome_of(LAB, **load_lab(LAB).scenarios["power"].settings)
    layers = {drawn.key(layer.label): layer.data for layer in outcome.figure.panels[0].layers}
    power = np.array([t_test_power(20, delta) for delta in layers["replicates"]["x"]])
    np.testing.assert_allclose(layers["exact"]["y"], power, atol=1e-6)
    assert np.all(np.abs(layers["replicates"]["y"] - power) < 4 * np.sqrt(power * (1 - power) / 10_000))


def test_a_curve_of_standard_deviations_falls_with_the_root_of_n():
    results = outcome_of(LAB, quantity="m", constant="n", values="4 100", curve="sd").results
    for name, sd in (("curve_1", 0.5), ("curve_2", 0.1)):
        assert abs(results[name].estimate - sd) < 4 * results[name].std_error


def test_the_histogram_of_a_count_has_its_probabilities():
    outcome = outcome_of(LAB, program="k = rpois(1, 120)", density="120^x/x!")
    edges, areas = drawn.histogram_of(outcome.figure.panels[0])
    assert np.abs(areas - stats.poisson.cdf(edges, 120)).max() < 0.02
    assert codes(outcome) == ["fits"]


def test_a_formula_that_gives_no_probabilities_is_refused():
    with pytest.raises(SimulationError) as caught:
        _ = outcome_of(LAB, program="k = rgeom(1, 0.5)", density="0.5^x").results
    assert caught.value.code == "not_probabilities"


@pytest.mark.parametrize(
    ("program", "code"),
    [
        ("x = rnorm(1)\ny = log(x)", "language_undefined_replicate"),
        ("x = rnorm(1)\ngiven(x == 1)", "language_given_rare"),
        ("x = rnorm(1)\ny = x + height", "language_unknown_name"),
    ],
)
def test_a_fault_found_in_the_run_has_its_line(program, code):
    with pytest.raises(FormulaError) as caught:
        _ = outcome_of(LAB, program=program).results
    assert (caught.value.code, caught.value.line) == (code, 2)


def test_the_command_line_takes_a_program_and_reports_a_name_that_it_lacks(capsys):
    main(["run", LAB, "--set", "program=año = runif(1)\nalto = año > 0.25", "--set", "quantity=z", "--lang", "en"])
    record = json.loads(capsys.readouterr().out)
    assert record["params"]["quantity"] == "alto"
    assert record["results"]["mean_alto"]["estimate"] == pytest.approx(0.75, abs=0.02)
    assert {f"{part}_año" for part in ("mean", "sd", "median", "low", "high")} <= set(record["results"])
    assert [warning["code"] for warning in record["warnings"]] == ["name_unknown"]


ODD_NAMES = [
    *("repeats", "data", "rng", "np", "mean_and_error", "replicate", "found", "lambda", "N", "1", "=1+1"),
    *("<b>kg</b> & $x$ {step}", "it's \"\"\" \\n'); print('x = 1", "def replicate(rng):", "long, name " * 12 + "end"),
]


@pytest.mark.parametrize("name", ODD_NAMES)
def test_an_odd_name_stays_a_name_in_every_view_and_export(name):
    file = io.StringIO()
    csv.writer(file).writerows([[name, "group"], [1, "it's <i>"], [2, "b"], [6, "it's <i>"]])
    program = (
        f'# """ </script>\npick = sample(`{name}`[group == "it\'s <i>"], 1)\nk = 2\n`{name}` = pick + k*runif(1)\n'
    )
    upload = Upload("own.csv", file.getvalue())
    outcome = outcome_of(LAB, upload=upload, data="own", header="yes", program=program, repeats=400)
    words, mean = words_for("es", LAB), f"mean_{name}"
    assert abs(outcome.results[mean].estimate - 4.5) < 4 * outcome.results[mean].std_error
    render(outcome, "es")

    code = listing(outcome).text
    lines = {}
    exec(code, {"print": lambda label, value: lines.update({label: value})})
    assert set(lines) == {f"{mean} =", f"sd_{name} ="}
    assert abs(lines[f"{mean} ="] - 4.5) < 4 * outcome.results[mean].std_error
    assert code in script(outcome, words).decode()
    for cell in json.loads(notebook(outcome, words))["cells"]:
        assert ast.parse(cell["source"]) if cell["cell_type"] == "code" else "pick" not in cell["source"]
    assert run_alone(reproduction(outcome, words))[mean].estimate == outcome.results[mean].estimate

    html = handout(outcome, words).decode() + report.comparison_html(outcome_of(LAB), outcome, words)
    assert "<b>kg" not in html
    assert "it's <i>" not in html
    assert html.count("</script>") == 2
    header = next(csv.reader(io.StringIO(draws_csv(outcome, words).decode("utf-8-sig"))))
    assert ("'=1+1" if name == "=1+1" else name) in header


def test_large_data_is_left_out_of_the_code_view_but_not_of_the_script():
    outcome = outcome_of(LAB, **load_lab(LAB).examples["bootstrap"].settings, repeats=200)
    assert "data = ...  # elided" in listing(outcome, 100, "elided").text
    assert printed(listing(outcome).text)["mean_m"] == pytest.approx(WAITING.mean(), abs=0.25)


def test_the_longest_program_can_be_played():
    outcome = outcome_of(
        LAB, program="\n".join(f"a{i} = rnorm(3); b{i} = max(a{i}); given(b{i} > -2)" for i in range(100)), repeats=100
    )
    assert render(outcome, "en")["steps"] < 500_000


def test_a_larger_sample_does_not_mend_the_coverage():
    results = outcome_of(LAB, **load_lab(LAB).examples["coverage"].settings).results
    assert results["curve_5"].estimate < results["curve_1"].estimate < 0.9
