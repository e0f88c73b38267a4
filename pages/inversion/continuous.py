"""Inversion in closed form, by a built-in formula or by one that the visitor derived."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from pages.inversion._derived import Derived, derive, derived_curve, derived_findings, derived_formula
from pages.inversion._picture import Curve, inversion_scene, routes_panel, smooth_curve
from pages.inversion._programs import continuous_recipe, typed_cdf_recipe, typed_quantile_recipe
from pages.shared.draws import (
    draw_params,
    draws_plot,
    exact_method_findings,
    fit_finding,
    fit_results,
    gap_panel,
    histogram_panel,
    moment_results,
)
from simlib import Distribution, Estimate, Formula, inversion
from simlib.inversion import formulas
from simlib.inversion._common import uniforms
from simlib.inversion.approximate import bisection
from simlib.inversion.typed import ROOT_TOLERANCE, finite_values, inverse_transform
from simulario import (
    Axis,
    Choice,
    Figure,
    Finding,
    FormulaText,
    Lab,
    Number,
    Program,
    Scenario,
    Switch,
    Written,
    looks,
    remark,
    warning,
)
from simulario.scene import Scene

# Each law's formula, and its simplified form.
FORMULAS = {
    "exponential": (r"-\ln(1 - U)/\beta", r"-\ln(U)/\beta"),
    "cauchy": (r"\sigma\tan\pi(U - \tfrac12)", r"\sigma\tan\pi U"),
    "triangular": (r"a\,(1 - \sqrt{1 - U})", r"a\,(1 - \sqrt{U})"),
    "pareto": (r"b\,(1 - U)^{-1/\alpha}", r"b\,U^{-1/\alpha}"),
    "weibull": (r"(-\ln(1 - U))^{1/\alpha}/\beta", r"(-\ln U)^{1/\alpha}/\beta"),
    "laplace": (r"-\operatorname{sgn}(U - \tfrac12)\ln(1 - |2U - 1|)/\beta",),
}
TYPED = ("typed", "typed-cdf")
# Each law as the program's plot writes it.
IN_SCIPY = {
    "exponential": "stats.expon(0, 1 / rate)",
    "cauchy": "stats.cauchy(0, scale)",
    "triangular": "stats.triang(0, 0, a)",
    "pareto": "stats.pareto(shape, 0, minimum)",
    "weibull": "stats.weibull_min(shape, 0, 1 / rate)",
    "laplace": "stats.laplace(0, 1 / rate)",
}


@dataclass(frozen=True)
class Run:
    sample: inversion.Inverted
    quantile: Callable[..., Any]
    parameters: dict[str, Any]
    law: Distribution
    derived: Derived | None = None


def simulate(
    rng: np.random.Generator,
    distribution: str,
    rate: float,
    scale: float,
    a: float,
    shape: float,
    minimum: float,
    simplified: bool,
    n: int,
    bits: str,
    quantile: str,
    cdf: str,
    density: str,
) -> Run:
    if distribution in TYPED:
        derived = derive(distribution, quantile, cdf, density)
        u = uniforms(n, rng)
        sample = inversion.Inverted(u, finite_values(derived.quantile, u))
        return Run(sample, derived.quantile, {}, derived.law, derived)
    choices: dict[str, tuple[dict[str, Any], Callable[[], Distribution]]] = {
        "exponential": ({"rate": rate}, lambda: Distribution.of(stats.expon(scale=1 / rate))),
        "cauchy": ({"scale": scale}, lambda: Distribution.of(stats.cauchy(scale=scale), tail_index=1)),
        "triangular": ({"a": a}, lambda: Distribution.of(stats.triang(0, scale=a))),
        "pareto": (
            {"shape": shape, "minimum": minimum},
            lambda: Distribution.of(stats.pareto(shape, 0, minimum), tail_index=shape),
        ),
        "weibull": ({"shape": shape, "rate": rate}, lambda: Distribution.of(stats.weibull_min(shape, scale=1 / rate))),
        "laplace": ({"rate": rate}, lambda: Distribution.of(stats.laplace(scale=1 / rate))),
    }
    inverse = getattr(inversion, distribution)
    parameters, exact_law = choices[distribution]
    if simplified:
        parameters["simplified"] = True
    sample = inversion.draw(inverse, n, bits=int(bits), rng=rng, **parameters)
    return Run(sample, inverse, parameters, exact_law())


def possible_draws(run: Run, bits: str) -> np.ndarray:
    """All that a coarse generator can give, each equally likely."""
    return run.quantile((np.arange(2 ** int(bits)) + 0.5) / 2 ** int(bits), **run.parameters)


def measure(run: Run, bits: str) -> dict[str, Estimate]:
    x = run.sample.draws
    law = run.law
    results = {**moment_results(x, law), "maximum": Estimate(x.max()), **fit_results(x, law)}
    if run.derived and run.derived.checked:
        results["formula_error"] = Estimate(round(run.derived.inspection.gap_from(law)[0], 4))
    elif run.derived:  # its draws can only agree with their own law
        del results["distance"], results["p_value"]
    if bits != "53":
        possible = possible_draws(run, bits)
        # A sample may miss the largest of them, so the errors come from the whole list.
        squares = (possible - possible.mean()) ** 2
        root = math.sqrt(x.size)
        results["mean"] = Estimate(x.mean(), possible.std() / root, possible.mean())
        results["variance"] = Estimate(x.var(ddof=1), squares.std() / root, possible.var())
        results["mean_bias"] = Estimate(possible.mean() - law.mean)
        results["variance_bias"] = Estimate(possible.var() - law.variance)
    return results


def lattice_finding(law: Distribution, variance: Estimate, values: int) -> Finding:
    """Says that the exact values shown are those of the few possible draws, and how the law's own differ."""
    if law.tail_index <= 2:
        return warning("lattice_without_mean" if law.tail_index <= 1 else "lattice_without_variance", values=values)
    say = warning if abs(variance.exact - law.variance) > 2 * variance.std_error else remark
    return say("lattice_moments", values=values, mean=law.mean, variance=law.variance)


def verdict(run: Run, results: dict[str, Estimate], distribution: str, n: int, bits: str) -> list[Finding]:
    if run.derived:
        return derived_findings(run.derived, results, distribution == "typed-cdf", n)
    if bits == "53":
        return exact_method_findings(results, run.law, n)
    possible = possible_draws(run, bits)
    lattice = lattice_finding(run.law, results["variance"], possible.size)
    beyond = n * (1 - run.law.cdf(possible.max()))
    if beyond >= 1:
        cut = warning("few_bits", values=possible.size, largest=possible.max(), beyond=round(beyond))
        return [cut.advising(beyond, bits="53"), lattice]
    if lattice.level == "warning":
        return [lattice.advising(1 / possible.size, bits="53")]
    return [fit_finding(results, n), lattice]


def curve(run: Run, distribution: str, simplified: bool) -> tuple[Curve, str]:
    """What the formula inverts, and its name."""
    if run.derived:
        return derived_curve(run.derived), "your_formula"
    x, u = smooth_curve(run.law)
    if not simplified:
        return (x, u), "cdf"
    if distribution == "cauchy":
        return (x, np.where(np.isclose(u, 0.5), np.nan, (u + 0.5) % 1)), "shifted_cdf"
    return (x, 1 - u), "survival"


def figure(run: Run, distribution: str, simplified: bool, bins: int) -> Figure:
    line, label = curve(run, distribution, simplified)
    x = run.sample.draws
    routes = routes_panel(run.sample.u, x, line, Axis("x", run.law.view), label)
    if run.derived and not run.derived.checked:
        return Figure(routes, histogram_panel(x, run.law, bins))
    if run.derived:
        routes.line(*smooth_curve(run.law), "density_cdf", looks.series(2).but(dash="dash"))
    return Figure(routes, histogram_panel(x, run.law, bins), gap_panel(x, run.law), featured=True)


def scene(run: Run, distribution: str, simplified: bool, bins: int) -> Scene:
    line, label = curve(run, distribution, simplified)
    options: dict[str, Any] = {"across": "mirrored", "pseudocode": "pseudocode_simplified"} if simplified else {}
    if run.derived:
        options = {"across": "typed", "pseudocode": "pseudocode_typed"}
    return inversion_scene(run.sample.u, run.sample.draws, line, run.law, bins, label=label, **options)


def formula(distribution: str, simplified: bool, quantile: str, cdf: str, density: str) -> str:
    if distribution in TYPED:
        return derived_formula(distribution, quantile, cdf, density)
    return "X = " + FORMULAS[distribution][simplified]


def program(run: Run, distribution: str, simplified: bool, bits: str, quantile: str, cdf: str) -> Program:
    if run.derived and distribution == "typed-cdf":
        return Program(
            bisection,
            typed_cdf_recipe,
            plot=draws_plot(run.law),
            typed_cdf=Written(Formula(cdf)),
            support=run.derived.support,
            bracket=run.derived.bracket,
            tolerance=ROOT_TOLERANCE,
        )
    if run.derived:
        typed = Written(Formula(quantile, "u"))
        return Program(inverse_transform, typed_quantile_recipe, plot=draws_plot(run.law), typed_quantile=typed)
    inverse = getattr(formulas, f"{distribution}_simplified" if simplified else f"{distribution}_quantile")
    plot = draws_plot(run.law, IN_SCIPY[distribution])
    return Program(inverse, continuous_recipe, plot=plot, quantile=inverse, bits=int(bits))


LAB = Lab(
    params={
        "distribution": Choice("exponential", (*FORMULAS, *TYPED)),
        "quantile": FormulaText("sqrt(-2 ln(1 - u))", ("u",), selects=("distribution", "typed")),
        "cdf": FormulaText("(1 - exp(-x^2/2)) * (x > 0)", selects=("distribution", "typed-cdf"), more=True),
        "density": FormulaText("", optional=True, when={"distribution": TYPED}),
        "rate": Number(1.0, 0.01, 100, log=True, when={"distribution": ("exponential", "weibull", "laplace")}),
        "scale": Number(1.0, 0.01, 100, log=True, when={"distribution": "cauchy"}),
        "a": Number(1.0, 0.01, 100, log=True, when={"distribution": "triangular"}),
        "shape": Number(3.0, 0.3, 20, log=True, when={"distribution": ("pareto", "weibull")}),
        "minimum": Number(1.0, 0.01, 100, log=True, when={"distribution": "pareto"}),
        "simplified": Switch(False, when={"distribution": tuple(name for name in FORMULAS if name != "laplace")}),
        **draw_params(),
        "bits": Choice("53", ("53", "12", "8", "5"), when={"distribution": tuple(FORMULAS)}, more=True),
    },
    simulate=simulate,
    measure=measure,
    verdict=verdict,
    figure=figure,
    scene=scene,
    formula=formula,
    draws=lambda run: {"u": run.sample.u, "x": run.sample.draws},
    program=program,
    scenarios={
        "simplified": Scenario({"simplified": True}, expect="fits"),
        "weibull": Scenario({"distribution": "weibull"}, expect="fits"),
        "cauchy": Scenario({"distribution": "cauchy"}, expect="law_without_mean"),
        "coarse": Scenario({"bits": "5"}, expect="few_bits", fails=True),
    },
    questions={
        "mirror": Scenario({"distribution": "triangular", "simplified": True}, expect="fits"),
        "tail": Scenario({"bits": "8", "n": 100_000}, expect="few_bits", fails=True),
        "own-inverse": Scenario({"quantile": "u^2", "density": "2x * (0 < x < 1)"}, expect="wrong_inverse", fails=True),
    },
)
