"""What every benchmark shares: timing beside a peer in the same run, and one way to print the ratio."""

import shutil
import subprocess
import time
from collections.abc import Callable


def cpu_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The least processor time of several calls, after one that warms up."""
    work()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def r_seconds(setup: str, work: str, repeats: int = 3) -> float:
    """The same measure for the R expression `work`, run after `setup`."""
    if not shutil.which("Rscript"):
        raise SystemExit("This benchmark needs R: install Debian's r-base-core, r-cran-boot and r-cran-mcmc.")
    timed = "sum(system.time(.work())[1:2])"
    script = f"{setup}\n.work <- function() {{ {work} }}\ninvisible(.work())\ncat(min(replicate({repeats}, {timed})))"
    done = subprocess.run(["Rscript", "-"], input=script, capture_output=True, text=True, check=True)
    return float(done.stdout.split()[-1])


def report(name: str, ratio: float, *, at_least: float | None = None, at_most: float | None = None) -> None:
    """Print one measured ratio beside its goal."""
    goal = ""
    if at_least is not None:
        goal = f"goal ≥ {at_least:g}: {'met' if ratio >= at_least else 'SHORT'}"
    elif at_most is not None:
        goal = f"goal ≤ {at_most:g}: {'met' if ratio <= at_most else 'SHORT'}"
    print(f"{name:<78}{ratio:8.2f}  {goal}", flush=True)
