"""The race's verdict: which samplers can be believed, why the others can't, and who wins."""

from dataclasses import dataclass, replace

import numpy as np

from pages.shared.chain_remedies import gap_between
from pages.shared.chains import HOPELESS_RHAT, LEAST_ESS_PER_CHAIN, MOST_RHAT, start_findings
from pages.shared.targets import chosen_target
from simlib import Estimate, Target, mcmc
from simulario import Finding, Text, passed, remark, warning

Race = dict[str, mcmc.Entry]


def key(result: str, sampler: str) -> str:
    return f"{result}_{sampler.replace('-', '_')}"


def label(name: str) -> Text:
    return Text(f"option.samplers.{name}")


def diverged(entry: mcmc.Entry, f: Target) -> bool:
    """Whether a leapfrog path diverged. Where the support has an edge, a path that crosses it is only a rejection."""
    paths = (chain.steps["divergent"] for chain in entry.chains if "divergent" in chain.steps)
    return not np.isfinite(f.support).any() and any(each.any() for each in paths)


@dataclass(frozen=True)
class Runner:
    """An exact sampler's result. Its `state` is sound, on_the_way, divergent, apart, unmixed or wrong."""

    name: Text
    state: str
    score: float
    ess: float
    rhat: float
    mean: Estimate


def on_the_way(entry: mcmc.Entry, f: Target) -> bool:
    """Whether the pilot, which is the only burn-in, left a chain far from the target."""
    low, high = np.transpose(f.plot_range)
    outside = [((chain.start < low) | (chain.start > high)).any() for chain in entry.chains]
    return all(outside) or (any(outside) and bool(start_findings(entry.draws, 0)))


def judged(name: str, entry: mcmc.Entry, results: dict[str, Estimate], f: Target, typed_start: bool) -> Runner:
    score = results[key("efficiency", name)].estimate
    ess = score * entry.evaluations / 1000
    rhat = results[key("rhat", name)].estimate
    mean = results[key("mean", name)]
    if typed_start and on_the_way(entry, f):
        state = "on_the_way"
    elif diverged(entry, f):
        state = "divergent"
    elif rhat <= MOST_RHAT and ess >= LEAST_ESS_PER_CHAIN * len(entry.chains):
        state = "wrong" if mean.errors_off > 4 else "sound"
    else:
        state = "apart" if gap_between(_of_one_length(entry)) else "unmixed"
    return Runner(label(name), state, score, ess, rhat, mean)


def _of_one_length(entry: mcmc.Entry) -> list[mcmc.Chain]:
    n = entry.draws.shape[1]
    return [mcmc.Chain(chain.draws[:n], chain.start, chain.accepted[:n]) for chain in entry.chains]


def standing(runners: list[Runner]) -> Finding:
    """The best of the sound samplers. It wins if nobody scores more and somebody scores clearly less."""
    sound = [runner for runner in runners if runner.state == "sound"]
    scored = [runner for runner in runners if runner.rhat <= HOPELESS_RHAT and runner.score > 0]
    if sound:
        best = max(sound, key=lambda runner: runner.score)
        last = min(scored, key=lambda runner: runner.score)
        if best.score > 1.5 * last.score and all(runner.score <= best.score for runner in scored):
            return passed("winner", name=best.name, score=best.score, last=last.name, times=best.score / last.score)
        if best.rhat <= MOST_RHAT:
            return passed("leader", name=best.name, score=best.score)
    return warning("nobody")


def unmixed_finding(runners: list[Runner], anyone_sound: bool, budget: int, stretch: float) -> Finding:
    """That a slower sampler narrowly fails on the winner's budget is part of the result, and only a remark."""
    narrowly = all(runner.rhat <= HOPELESS_RHAT for runner in runners)
    say = remark if narrowly and anyone_sound else warning
    finding = say("doubtful", names=[runner.name for runner in runners])
    severity = -float(np.nansum([runner.ess for runner in runners])) / len(runners)
    if not 0.5 <= stretch <= 2:
        return finding.advising(abs(np.log(stretch)), stretch=1)
    return finding.advising(severity, budget=3 * budget) if narrowly else finding


def fault_findings(runners: list[Runner], budget: int, stretch: float) -> list[Finding]:
    def those(state: str) -> list[Runner]:
        return [runner for runner in runners if runner.state == state]

    def names(state: str) -> list[Text]:
        return [runner.name for runner in those(state)]

    findings = [
        warning("wrong_mean", name=runner.name, rhat=runner.rhat, errors=runner.mean.errors_off)
        for runner in those("wrong")
    ]
    if late := names("on_the_way"):
        findings.append(warning("pilot_too_short", names=late).advising(len(late), starts="scattered"))
    if apart := names("apart"):
        findings.append(warning("never_cross", names=apart))
    if unmixed := those("unmixed"):
        findings.append(unmixed_finding(unmixed, bool(those("sound")), budget, stretch))
    if divergent := names("divergent"):
        finding = warning("divergent", names=divergent)
        advised = any("stretch" in other.advice for other in findings)
        findings.append(finding.advising(stretch, stretch=1) if stretch > 1 and not advised else finding)
    return findings


def verdict(
    run: Race, results: dict[str, Estimate], target: str, density: str, budget: int, stretch: float, starts: str
) -> list[Finding]:
    f = chosen_target(target, density)
    exact = [name for name, entry in run.items() if entry.chains and mcmc.SAMPLERS[name].exact]
    runners = [judged(name, run[name], results, f, starts == "typed") for name in exact]
    findings = [standing(runners), *fault_findings(runners, budget, stretch)] if runners else []
    if any(runner.mean.errors_off > 4 for runner in runners) and findings[0].level == "good":
        findings[0] = replace(findings[0], level="remark")  # the standing is still worth telling
    for name in run:
        if name not in exact:
            findings.append(warning("inexact" if run[name].chains else "blew_up", name=label(name)))
    if not f.has_moment(2):
        findings.append(remark("no_error_bar"))
    return findings
