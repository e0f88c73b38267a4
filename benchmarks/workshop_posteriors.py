"""Check `simlib.Model` against four reference posteriors of stan-dev/posteriordb.

    python -m benchmarks.workshop_posteriors FOLDER

The folder holds kidiq.csv, mesquite.csv, kilpisjarvi.csv and low_dim_gauss_mix.csv, made from posteriordb's data.
Exits with 1 if a run warns, or a mean is over four errors from the reference, which is itself good to 0.01 sd.
"""

import csv
import math
import sys
from pathlib import Path

import simlib

# Each model's text, and the reference means and standard deviations.
REFERENCES: dict[str, tuple[str, dict[str, tuple[float, float | None]]]] = {
    "kidiq": (
        "a ~ dflat(); b ~ dflat(); sigma ~ dcauchy(0, 2.5) T(0, ); kid_score ~ dnorm(a + b*mom_iq, sigma)",
        {"a": (25.917, 5.969), "b": (0.60863, 0.05898), "sigma": (18.276, 0.624)},
    ),
    "mesquite": (
        "a ~ dflat(); b ~ dflat(); sigma ~ dflat() T(0, )\n"
        "log(weight) ~ dnorm(a + b*log(diam1*diam2*canopy_height), sigma)",
        {"a": (5.1708, 0.08642), "b": (0.72201, 0.0562), "sigma": (0.42667, 0.04779)},
    ),
    "kilpisjarvi": (
        "a ~ dnorm(9.3129, 100); b ~ dnorm(0, 1/30); sigma ~ dflat() T(0, ); y ~ dnorm(a + b*x, sigma)",
        {"a": (-60.712, 29.96), "b": (0.017584, 0.007524), "sigma": (1.1317, 0.1078)},
    ),
    "low_dim_gauss_mix": (
        "mu1 ~ dnorm(0, 2); mu2 ~ dnorm(0, 2) T(mu1, ); w ~ dbeta(5, 5)\n"
        "s1 ~ dnorm(0, 2) T(0, ); s2 ~ dnorm(0, 2) T(0, )\n"
        "target += log(w*dnorm(y, mu1, s1) + (1 - w)*dnorm(y, mu2, s2))\n"
        "target += pnorm(mu1, 0, 2, lower.tail = FALSE, log.p = TRUE)  # Stan's ordered pair isn't renormalised",
        {
            "mu1": (-2.7335, 0.042),
            "mu2": (2.8698, 0.055),
            "s1": (1.0281, None),
            "s2": (1.0238, None),
            "w": (0.62155, 0.0155),
        },
    ),
}


def read(folder: str, name: str) -> dict[str, list[float]]:
    with Path(folder, f"{name}.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return {column: [float(row[column]) for row in rows] for column in rows[0]}


def main(folder: str) -> None:
    is_right = True
    for name, (text, reference) in REFERENCES.items():
        posterior = simlib.Model(text, read(folder, name)).sample(ess=4000, rng=1)  # type: ignore[arg-type]
        print(name, posterior)
        is_right &= posterior.trusted
        for unknown, (mean, sd) in reference.items():
            draws = posterior[unknown]
            errors = (draws.mean() - mean) / math.hypot(posterior.summaries[unknown].mcse_mean, 0.01 * draws.std())
            ratio = f", sd / reference {draws.std() / sd:.3f}" if sd else ""
            print(f"    {unknown}: mean {draws.mean():.5g}, {errors:+.1f} errors from {mean}{ratio}")
            is_right &= abs(errors) < 4
    raise SystemExit(not is_right)


if __name__ == "__main__":
    main(*sys.argv[1:2])
