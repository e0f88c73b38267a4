"""How long the chains of a hierarchical model may run, which depends on how many groups the data have."""

from collections.abc import Mapping

from pages.shared.chains import run_longer
from simlib import Estimate, SimulationError
from simulario import Finding


def check_sweeps(groups: int, sweeps: int, most: int) -> None:
    """`most` limits the number of groups times the sweeps of all the chains."""
    if groups * sweeps > most:
        raise SimulationError("sweeps_beyond_lab", "Too many sweeps.", count=groups, most=most // groups)


def run_longer_within(finding: Finding, results: Mapping[str, Estimate], n: int, longest: int) -> Finding:
    """`run_longer`, for chains of at most `longest` sweeps. A tenth is left, since advice is rounded up."""
    longer = run_longer(finding, results, n)
    if not longer.advice or 0.9 * longest <= n:
        return finding
    return longer.advising(longer.severity, n=min(longer.advice["n"], 0.9 * longest))
