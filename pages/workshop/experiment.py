"""A student's own random experiment, typed as one replicate and repeated."""

import numpy as np

from pages.shared.draws import fit_finding
from pages.workshop import _experiments as typed
from pages.workshop._study import SUMMARIES, Study, curve_points, measure, simulate
from pages.workshop._study_charts import figure, scene, summary_label
from pages.workshop._study_program import program
from simlib import Estimate, language
from simlib.convergence.summaries import FEWEST_CARRIERS, summarise
from simulario import (
    Choice,
    Data,
    Finding,
    FormulaText,
    Integer,
    Lab,
    NameChoice,
    Number,
    Numbers,
    ProgramText,
    Sample,
    Scenario,
    Text,
    good,
    passed,
    remark,
    warning,
)
from simulario.labs.parsing import shortened

_FEWEST_KEPT = 100
_ENOUGH = 400  # of either, for a relative error of 5%


def quantities(run: Study) -> tuple[str, ...]:
    return run.experiment.quantities


def constants(program: str) -> list[str]:
    return [constant.name for constant in language.Program(program).constants]


def labels(run: Study, quantity: str, constant: str, curve: str, level: float) -> dict[str, Text]:
    found: dict[str, Text] = {}
    for name in run.experiment.quantities:
        found |= {f"{part}_{name}": summary_label(run, part, name) for part in SUMMARIES}
        found[f"low_{name}"] = Text("quantile_of", name=shortened(name), share=(1 - level) / 2)
        found[f"high_{name}"] = Text("quantile_of", name=shortened(name), share=(1 + level) / 2)
    what = summary_label(run, curve, quantity)
    for number, point in enumerate(curve_points(run, quantity), 1):
        found[f"curve_{number}"] = Text("curve_at", what=what, name=shortened(constant), value=point.value)
    return found


def _more_repeats(run: Study, have: float) -> float:
    """How many replicates would turn `have` into enough, with room for the advice to be rounded up."""
    repeats = run.replicates.kept.size
    return max(min(repeats * _ENOUGH / max(have, 1), 0.9 * run.experiment.most_repeats), repeats)


def _trouble(run: Study, quantity: str) -> Finding | None:
    """Why the quantity's mean or its error can't be trusted, if there is a reason."""
    x, name = run.replicates[quantity], shortened(quantity)
    repeats = run.replicates.kept.size
    if infinite := int(np.isinf(x).sum()):
        return warning("infinite", name=name, count=infinite, total=x.size)
    if x.size < min(_FEWEST_KEPT, repeats / 2):
        return warning("few_kept", kept=x.size, repeats=repeats).advising(-x.size, repeats=_more_repeats(run, x.size))
    if quantity in run.experiment.logical:
        hits = int(x.sum())
        rarer = min(hits, x.size - hits)
        more = _more_repeats(run, rarer)
        if rarer == 0:
            found = Text("verdict.word_true" if hits else "verdict.word_false")
            bound = 1 - 0.05 ** (1 / x.size)
            return warning("never", name=name, found=found, total=x.size, bound=bound).advising(bound, repeats=more)
        if rarer < FEWEST_CARRIERS:
            found = Text("verdict.word_true" if hits == rarer else "verdict.word_false")
            return warning("rare", name=name, found=found, count=rarer, total=x.size).advising(-rarer, repeats=more)
        return None
    if x.min() == x.max():
        return remark("all_equal", name=name, value=x[0], total=x.size)
    summary = summarise(x)
    if np.isnan(summary.sd.estimate):
        return warning("out_of_range", name=name)
    if summary.heavy:
        squares = (x - summary.mean.estimate) ** 2
        return warning("heavy_tails", name=name, share=squares.max() / squares.sum())
    if summary.carriers < FEWEST_CARRIERS:
        few = warning("few_values", name=name, count=round(summary.carriers), total=x.size)
        return few.advising(-summary.carriers, repeats=_more_repeats(run, summary.carriers))
    return None


def _precision(run: Study, quantity: str, mean: Estimate) -> Finding:
    what = summary_label(run, "mean", quantity)
    count, half = run.replicates[quantity].size, 1.96 * mean.std_error
    if mean.errors_off <= 4:
        return good("agrees", what=what, count=count, half=half, errors=mean.errors_off)
    if half > 0 and np.isnan(mean.exact):
        return passed("settled", what=what, count=count, half=half)
    return remark("inconclusive")


def verdict(run: Study, results: dict[str, Estimate], quantity: str, density: str, constant: str) -> list[Finding]:
    findings = [fit_finding(results, run.replicates[quantity].size)] if density else []
    if trouble := _trouble(run, quantity):
        findings.append(trouble)
    elif not density:
        findings.append(_precision(run, quantity, results[f"mean_{quantity}"]))
    if run.refused:
        value, reason = run.refused[0]
        count = len(run.refused)
        findings.append(warning("curve_gaps", count=count, name=shortened(constant), value=value, reason=reason))
    return findings


def draws(run: Study) -> dict[str, np.ndarray]:
    """The replicates that were kept. The column that numbers them gives way to a quantity of the same name."""
    return {"replicate": np.flatnonzero(run.replicates.kept) + 1} | run.replicates.values


LAB = Lab(
    params={
        "program": ProgramText(typed.FUNCTION_OF_A_MEAN, "experiment"),
        "repeats": Integer(10_000, 10, 1_000_000, log=True),
        "quantity": NameChoice(among=quantities, place=-1),
        "density": FormulaText("", optional=True),
        "data": Data({"none": Sample(), "faithful": Sample("faithful.csv")}, whole=True),
        "constant": NameChoice(among=constants, optional=True, more=True),
        "values": Numbers((), -1e12, 1e12, least=0, most=25, more=True),
        "curve": Choice("mean", ("mean", "sd", "median"), more=True),
        "level": Number(0.95, 0.5, 0.99, step=0.01, more=True),
        "bins": Integer(40, 5, 200, more=True),
    },
    simulate=simulate,
    measure=measure,
    labels=labels,
    verdict=verdict,
    figure=figure,
    scene=scene,
    draws=draws,
    program=program,
    scenarios={
        "coverage": Scenario({"program": typed.COVERAGE}, expect="settled"),
        "power": Scenario(
            {"program": typed.POWER, "constant": "delta", "values": tuple(step / 10 for step in range(0, 13, 2))},
            expect="agrees",
        ),
        "rejection": Scenario(
            {"program": typed.PLANE, "quantity": "x", "density": "(5/3 - x^2) * (-1 < x < 1)"}, expect="fits"
        ),
        "no-mean": Scenario({"program": typed.RATIO}, expect="heavy_tails", fails=True),
    },
    questions={
        "inverse": Scenario(
            {"program": "u = runif(1)\nx = -2*log(u)", "density": "exp(-2*x) * (x > 0)"}, expect="misfit", fails=True
        ),
        "rare": Scenario({"program": typed.FAR_TAIL}, expect=("never", "rare"), fails=True),
    },
    examples={
        "birthdays": Scenario({"program": typed.BIRTHDAYS, "constant": "people"}, expect="agrees"),
        "monty-hall": Scenario({"program": typed.MONTY_HALL}, expect="agrees"),
        "matches": Scenario({"program": typed.MATCHES, "density": "(x >= 0)/x!"}, expect="fits"),
        "buffon": Scenario({"program": typed.BUFFON}, expect="agrees"),
        "inverse": Scenario({"program": typed.INVERSE, "density": "x * exp(-x^2/2) * (x > 0)"}, expect="fits"),
        "rejection": Scenario({"program": typed.PLANE, "quantity": "x"}, expect="agrees"),
        "thinning": Scenario({"program": typed.THINNING, "quantity": "N"}, expect="agrees"),
        "function-of-a-mean": Scenario({"program": typed.FUNCTION_OF_A_MEAN, "quantity": "t"}, expect="agrees"),
        "coverage": Scenario({"program": typed.COVERAGE, "constant": "n", "values": (5, 10, 20, 50, 100)}, "settled"),
        "power": Scenario({"program": typed.POWER, "constant": "n"}, expect="agrees"),
        "fitted-test": Scenario({"program": typed.FITTED_TEST}, expect="settled"),
        "bootstrap": Scenario({"program": typed.BOOTSTRAP, "data": "faithful"}, expect="settled"),
        "posterior": Scenario({"program": typed.POSTERIOR}, expect="agrees"),
    },
)
