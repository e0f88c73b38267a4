"""The checks that every lab's verdict goes through: green is withheld from a run that hasn't earned it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import NormalDist

from simlib import Estimate
from simulario.labs.lab import Finding, Level, remark, warning
from simulario.text.formatting import known_exact
from simulario.text.translation import ResultName

# Of right runs whose errors are normal, this share is called far. For a single result, that is beyond four errors.
_FALSE_ALARMS = 2 * NormalDist().cdf(-4)


def level_of(findings: Sequence[Finding]) -> Level:
    """A warning outranks green, and green a remark."""
    return max((finding.level for finding in findings), key=("remark", "good", "warning").index)


def farthest(results: Mapping[str, Estimate]) -> str | None:
    """The result that is farthest from its exact value, if that is farther than chance allows among so many.

    The first, which the lab is about, is always held to four errors.
    """
    off = {name: r.errors_off for name, r in results.items() if math.isfinite(r.exact) and r.errors_off >= 0}
    if not off:
        return None
    first = next(iter(off))
    if off[first] > 4:
        return first
    worst = max(off, key=off.__getitem__)
    return worst if off[worst] > -NormalDist().inv_cdf(_FALSE_ALARMS / (2 * len(off))) else None


def _far_warning(name: str, result: Estimate) -> Finding:
    if result.std_error == 0:
        return warning("false_zero_error", name=ResultName(name), estimate=result.estimate, exact=known_exact(result))
    return warning("far_from_exact", name=ResultName(name), errors=result.errors_off)


def _unchecked(results: Mapping[str, Estimate], headlines: int) -> str | None:
    """The first headline that has a Monte Carlo error, if it has no exact value."""
    for name, result in list(results.items())[:headlines]:
        if result.std_error >= 0:
            return name if math.isnan(result.exact) else None
    return None


def reviewed(findings: Sequence[Finding], results: Mapping[str, Estimate], headlines: int) -> list[Finding]:
    """A lab's findings, without green where an estimate is far from its exact value or nothing checks it.

    A warning of the lab's own is taken to be the reason for a far estimate, and gets no second one.
    """
    findings = list(findings) or [remark("inconclusive")]
    warns = level_of(findings) == "warning"
    if name := farthest(results):
        others = [finding for finding in findings if finding.level != "good"]
        return others if warns else [_far_warning(name, results[name]), *others]
    if warns or any(finding.tested for finding in findings):
        return findings
    if name := _unchecked(results, headlines):
        return [*(replace(finding, level="remark") for finding in findings), remark("unchecked", name=ResultName(name))]
    return findings
