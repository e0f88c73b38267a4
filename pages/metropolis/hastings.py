"""Metropolis-Hastings: an asymmetric proposal, with its correction and without."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, ndtri

from pages.shared.chain_charts import add_own_limit, chain_figure
from pages.shared.chain_scene import LONGEST, ChainScene, decision, metropolis_values
from pages.shared.chains import acceptance, bias_of, chain_finding, chain_params, chain_table, kept_draws, mixing
from simlib import Estimate, SimulationError, Target, diagnostics, mcmc
from simlib.progress import watched
from simlib.target import on_floats
from simulario import Budget, Choice, Figure, Finding, FormulaText, Lab, Number, Scenario, Switch, looks, warning
from simulario.scene import Beat, Scene

_CURVES = 60


def kernel(proposal: str, scale: float, limit: float) -> tuple[Callable[..., float], Callable[..., float]]:
    """How y is drawn given x, and ln q(y | x) up to a constant."""
    if proposal == "log-normal":
        return (
            lambda x, rng: max(x * math.exp(scale * rng.standard_normal()), 1e-300),
            lambda y, x: -((math.log(y / x) / scale) ** 2) / 2 - math.log(y),
        )
    if proposal == "redrawn":  # redrawing a normal step until y > 0 gives a truncated normal, drawn here by inversion
        return (
            lambda x, rng: x - scale * float(ndtri((1 - rng.random()) * ndtr(x / scale))),
            lambda y, x: -(((y - x) / scale) ** 2) / 2 - math.log(1 + math.erf(x / scale / math.sqrt(2))),
        )
    return lambda x, rng: limit * (1 - rng.random()), lambda y, x: 0.0


def reachable(density: str, proposal: str, limit: float) -> Target:
    """The part of the target that the proposal can reach."""
    f = Target.from_text(density).check()
    (low, high), end = f.support[0], limit if proposal == "bounded" else math.inf
    if low >= 0 and high <= end:
        return f
    if not f.marginal().cdf(end) - f.marginal().cdf(0) > 1e-6:
        raise SimulationError("nothing_in_reach", "The target has no mass where the proposal can go.")
    return Target.from_text(f"({density}) * (0 < x < {min(end, 1e300)!r})" if end < high else f"({density}) * (x > 0)")


def own_limit(density: str, proposal: str, correction: bool, scale: float, limit: float) -> Target | None:
    """The law that the chain settles on, by detailed balance; None if that isn't integrable."""
    f = reachable(density, proposal, limit)
    if correction or proposal == "bounded":
        return f
    factor = "/ x" if proposal == "log-normal" else f"* pnorm(x / {scale!r})"
    try:
        return Target.from_text(f"({density}) * (x > 0) {factor}").check()
    except SimulationError as error:
        if error.code != "density_pole":
            raise
        return None


def simulate(
    rng: np.random.Generator,
    density: str,
    proposal: str,
    correction: bool,
    scale: float,
    limit: float,
    n: int,
    chains: int,
) -> list[mcmc.Chain]:
    log_f, (propose, log_q) = on_floats(Target.from_text(density).log_density), kernel(proposal, scale, limit)
    starts = reachable(density, proposal, limit).draw(chains, rng=rng)[:, 0]
    return [
        mcmc.metropolis_hastings(log_f, x, n, propose=propose, log_q=log_q if correction else None, rng=rng)
        for x in watched(starts)
    ]


def measure(
    run: list[mcmc.Chain],
    density: str,
    proposal: str,
    correction: bool,
    scale: float,
    limit: float,
    burn_in: int,
    thin: int,
) -> dict[str, Estimate]:
    kept, law = kept_draws(run, burn_in, thin), own_limit(density, proposal, correction, scale, limit)
    mean = diagnostics.mean_estimate(kept[:, :, 0], law.mean[0] if law else math.nan)
    if not (law and law.has_moment(2)):
        mean = Estimate(mean.estimate, exact=mean.exact)
    bias = bias_of(mean, Target.from_text(density).mean[0])
    return {"mean_x": mean, "bias": bias, "acceptance": acceptance(run, burn_in), **mixing(kept)}


def verdict(
    results: dict[str, Estimate], density: str, proposal: str, correction: bool, scale: float, limit: float, chains: int
) -> list[Finding]:
    f, law = Target.from_text(density), own_limit(density, proposal, correction, scale, limit)
    if law is None:
        return [warning("no_limit")]
    finding, means = chain_finding(results, chains), {"found": law.mean[0], "truth": f.mean[0]}
    missed = f.marginal().cdf(0) + (1 - f.marginal().cdf(limit) if proposal == "bounded" else 0)
    faults = [warning("uncorrected", **means)] if not correction and proposal != "bounded" else []
    faults += [warning("out_of_reach", missed=missed)] if missed > 1e-4 else []
    if faults and finding.code == "mixed":
        return [*faults, warning("unnoticed", rhat=results["rhat"].estimate)]
    return [*faults, finding]


def figure(
    run: list[mcmc.Chain],
    results: dict[str, Estimate],
    density: str,
    proposal: str,
    correction: bool,
    scale: float,
    limit: float,
    burn_in: int,
    thin: int,
    bins: int,
) -> Figure:
    f, law, mean = Target.from_text(density), own_limit(density, proposal, correction, scale, limit), results["mean_x"]
    picture = chain_figure(run, f, Estimate(mean.estimate, mean.std_error, f.mean[0]), burn_in, thin, bins)
    if law and law is not f:
        add_own_limit(picture, law.marginal().pdf, law.mean[0])
    return Figure(*picture.panels, featured=True)


def proposal_curves(x: np.ndarray, grid: np.ndarray, proposal: str, scale: float, limit: float) -> np.ndarray:
    """q(grid | x), a row for each x."""
    x = x[:, None]
    if proposal == "bounded":
        return np.where(grid < limit, 1 / limit, 0 * x)
    z, stretch = (np.log(grid / x) / scale, grid) if proposal == "log-normal" else ((grid - x) / scale, ndtr(x / scale))
    return np.exp(-(z**2) / 2) / (math.sqrt(2 * math.pi) * scale * stretch)


def scene(run: list[mcmc.Chain], density: str, proposal: str, correction: bool, scale: float, limit: float) -> Scene:
    chain, f = run[0], Target.from_text(density)
    values = metropolis_values(chain)
    x, y = values["x"][:, 0], values["y"][:, 0]
    values["plain"] = np.exp(np.minimum(f.log_densities(y) - f.log_densities(x), 700))
    values["correction"] = np.exp(np.clip(chain.steps["log_correction"][:LONGEST], -700, 700))
    weigh = Beat("weigh", 3, caption="correct" if correction else "omit")
    show = ChainScene(chain, f, [Beat("propose", 1), Beat("ratio", 2), weigh, decision(chain.accepted, 4, 5)], values)
    end = f.plot_range[0][1]
    grid, first = np.linspace(end / 400, end, 120), np.arange(_CURVES)
    for beat, start, label, look in (("propose", x, "forth", looks.PROPOSAL), ("weigh", y, "back", looks.series(4))):
        curves = proposal_curves(start[first], grid, proposal, scale, limit)
        show.stage.at(beat, steps=first).line(grid, curves, label, look.but(width=2, dash="solid"), fit=False)
    show.add_proposal(chain.steps["proposal"])
    return show.finish()


def formula(density: str) -> str:
    f = Target.from_text(density)
    return rf"f(x) \propto {f.formula.latex}" if f.formula else ""


LAB = Lab(
    params={
        "density": FormulaText("x^2 * exp(-x) * (x > 0)"),
        "proposal": Choice("log-normal", ("log-normal", "redrawn", "bounded")),
        "correction": Switch(True),
        "scale": Number(1.2, 0.01, 10, log=True, when={"proposal": ("log-normal", "redrawn")}),
        "limit": Number(4, 0.1, 100, log=True, when={"proposal": "bounded"}),
        **chain_params(n=5000, most=100_000),
    },
    budgets=[Budget(("n", "chains"), 400_000)],
    simulate=simulate,
    measure=measure,
    verdict=verdict,
    figure=figure,
    scene=scene,
    formula=formula,
    draws=chain_table,
    code=[mcmc.metropolis_hastings],
    scenarios={
        "corrected": Scenario({}, expect="mixed"),
        "uncorrected": Scenario({"correction": False}, expect="uncorrected", fails=True),
        "out-of-reach": Scenario({"proposal": "bounded"}, expect="out_of_reach", fails=True),
        "redrawn": Scenario(
            {"density": "exp(-x) * (x > 0)", "proposal": "redrawn", "correction": False},
            expect="uncorrected",
            fails=True,
        ),
    },
    questions={
        "direction": Scenario({"correction": False, "n": 20_000}, expect="unnoticed", fails=True),
        "exponential": Scenario({"density": "exp(-x) * (x > 0)", "correction": False}, expect="no_limit", fails=True),
    },
)
