"""Do the error bars mean what they say? `python -m tests.calibrate [chapter or lab]...`

At each lab's defaults, counts how often estimate ± 1.96 errors covers the exact value over seeds 1 to 200; 90% to 99%
passes. Among hundreds of results a sound one falls outside now and then, so a lab with one that does is run on 800
further seeds and judged on all 1000. Both figures are printed.
With --scenarios, counts how often the default, each scenario and each question lead to the verdict that is meant.
With --random, tries random settings, and counts the green verdicts beside a far estimate and the advice that helps.
"""

import argparse
import math
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from urllib.parse import urlencode

from simlib import SimulationError
from simulario.labs.catalogue import lab_ids, load_lab
from tests.support.labs import cases, codes, expected, is_as_meant, outcome_of
from tests.support.mistakes import advice_helps, green_beside_far, random_outcomes

BAND = (0.90, 0.99)


def covered(lab_id, seeds):
    hits = {}
    for seed in seeds:
        for name, result in outcome_of(lab_id, seed).results.items():
            if math.isfinite(result.exact) and result.std_error >= 0:
                hits.setdefault(name, []).append((result.errors_off <= 1.96, result.std_error > 0))
    # A result that never has any error is a calculation, not an estimate.
    return {name: [hit for hit, _ in pairs] for name, pairs in hits.items() if any(noisy for _, noisy in pairs)}


def share(hits):
    return sum(hits) / len(hits)


def in_band(hits):
    return BAND[0] <= share(hits) <= BAND[1]


def calibrate(lab_id, seeds):
    first = covered(lab_id, range(1, seeds + 1))
    further = {} if all(map(in_band, first.values())) else covered(lab_id, range(seeds + 1, 5 * seeds + 1))
    lines = [] if first else [(True, f"{lab_id:<36}no result has both an error and an exact value")]
    for name, hits in first.items():
        pooled = hits + further.get(name, [])
        again = f", and {share(pooled):.1%} of {len(pooled)}" if further else ""
        lines.append((in_band(pooled), f"{lab_id:<36}{name:<28}{share(hits):.1%} of {len(hits)}{again}"))
    return lines


def check_scenarios(lab_id, seeds):
    as_meant = sum(is_as_meant(outcome_of(lab_id, seed)) for seed in range(1, seeds + 1))
    lines = [(as_meant >= 0.9 * seeds, f"{lab_id:<36}{'default':<28}{as_meant} of {seeds}")]
    for name, (case, given) in list(cases(load_lab(lab_id)).items())[1:]:
        hits = []
        for seed in range(1, seeds + 1):
            try:
                hits.append(bool(expected(case) & set(codes(outcome_of(lab_id, seed, **given)))))
            except SimulationError as error:
                hits.append(error.code in expected(case))
        lines.append((share(hits) >= 0.9, f"{lab_id:<36}{name:<28}{sum(hits)} of {seeds}"))
    return lines


def check_random(lab_id, seeds):
    greens, far, helped, lines = 0, 0, [], []
    for outcome in random_outcomes(load_lab(lab_id), seeds):
        greens += outcome.level == "good"
        far += bool(green_beside_far(outcome))
        for finding in filter(lambda finding: finding.advice, outcome.findings):
            helped.append(advice_helps(outcome, finding))
            if not helped[-1]:
                link = urlencode(outcome.settings.query())
                lines.append((True, f"{lab_id:<36}{finding.code} isn't eased by {finding.advice} at {link}"))
    summary = f"{greens} green, {far} of them beside a far estimate; advice helped {sum(helped)} of {len(helped)}"
    return [*lines, (not far and sum(helped) >= 0.75 * len(helped), f"{lab_id:<36}{summary}")]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("places", nargs="*")
    parser.add_argument("--seeds", type=int)
    parser.add_argument("--scenarios", action="store_true")
    parser.add_argument("--random", action="store_true")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    labs = lab_ids(*options.places)
    work, seeds = calibrate, 200
    if options.scenarios or options.random:
        work, seeds = (check_scenarios if options.scenarios else check_random), 20
    verdicts = []
    with ProcessPoolExecutor(options.jobs) as pool:
        for lines in pool.map(partial(work, seeds=options.seeds or seeds), labs):
            for passed, line in lines:
                print(line if passed else f"{line}  FAILS", flush=True)
                verdicts.append(passed)
    print(f"{sum(verdicts)} passed, {len(verdicts) - sum(verdicts)} failed")
    raise SystemExit(not (verdicts and all(verdicts)))


if __name__ == "__main__":
    main()
