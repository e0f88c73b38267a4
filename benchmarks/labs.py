"""Each lab's default run and view, as a multiple of Metropolis's. `python -m benchmarks.labs [chapter or lab]...`

With --largest: the processor time and peak memory of the largest run that each lab allows, each in a new process.
"""

import argparse
import contextlib
import itertools
import json
import math
import subprocess
import sys
import time

from benchmarks.timing import cpu_seconds, report
from simlib import SimulationError
from simulario import Choice, Integer
from simulario.labs.catalogue import lab_ids, load_lab, words_for
from simulario.runs.running import Outcome
from simulario.runs.settings import read_settings, scenario_query

REFERENCE = "metropolis/random-walk"
_NOT_SIZES = ("burn_in", "thin", "start", "herd")
_SEEDS = itertools.count(1000)  # never the same twice, so that nothing comes from the cache


def show(lab_id: str, given: dict[str, str]) -> None:
    words = words_for("en", lab_id)
    json.dumps(Outcome(read_settings(load_lab(lab_id), {**given, "seed": str(next(_SEEDS))})).figure_json(words))


def largest(lab_id: str, given: dict[str, str], order: int) -> dict[str, str]:
    """`given`, with each count in turn raised as far as the limits allow."""
    lab = load_lab(lab_id)
    for name in read_settings(lab, given).active[::order]:
        param, values = lab.params[name], read_settings(lab, given).values
        if isinstance(param, Integer) and not param.field and name not in _NOT_SIZES:
            rooms = (
                b.most * values[name] // (math.prod(values[n] for n in b.names) or 1)
                for b in lab.budgets
                if name in b.names
            )
            given = {**given, name: param.show(min([param.high, *rooms]))}
    return given


def _run_largest(lab_id: str) -> None:
    import resource

    lab = load_lab(lab_id)
    starts = [{}, *(scenario_query(lab, scenario) for scenario in lab.scenarios.values())]
    methods = [(name, p) for name, p in lab.params.items() if isinstance(p, Choice) and name in ("method", "sampler")]
    starts += [{name: option} for name, param in methods for option in param.options]
    runs = [largest(lab_id, {}, -1), *(largest(lab_id, start, 1) for start in starts)]
    times = []
    for given in map(dict, dict.fromkeys(tuple(sorted(run.items())) for run in runs)):
        start = time.process_time()
        with contextlib.suppress(SimulationError):  # a refusal counts for the time that it took
            show(lab_id, given)
        times.append((time.process_time() - start, given))
        _forget()
    seconds, given = max(times, key=lambda pair: pair[0])
    print(f"{lab_id:<36}{seconds:5.1f} s {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:5.0f} MB  {given}")


def _forget() -> None:
    from simulario.runs.running import SAMPLES, VIEWS

    SAMPLES.clear()
    VIEWS.clear()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("places", nargs="*")
    parser.add_argument("--largest", action="store_true")
    options = parser.parse_args()
    labs = lab_ids(*options.places)
    if options.largest and len(labs) == 1:
        _run_largest(labs[0])
    elif options.largest:
        for lab_id in labs:
            subprocess.run([sys.executable, "-m", "benchmarks.labs", "--largest", lab_id], check=True)
    else:
        reference = cpu_seconds(lambda: show(REFERENCE, {}))
        for lab_id in labs:
            seconds = cpu_seconds(lambda: show(lab_id, {}), repeats=2)  # noqa: B023
            report(f"{lab_id} ({1000 * seconds:.0f} ms) over {REFERENCE}", seconds / reference, at_most=3)


if __name__ == "__main__":
    main()
