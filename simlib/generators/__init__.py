"""Where uniforms come from: congruential generators, their period and planes, and tests of randomness."""

from simlib.generators.lattice import Planes, planes
from simlib.generators.randomness import Outcome, battery, chi_square, kolmogorov_smirnov, runs, serial
from simlib.generators.recurrence import MINIMAL_STANDARD, RANDU, TOY, Period, Stream, congruential, period

__all__ = [
    "MINIMAL_STANDARD",
    "RANDU",
    "TOY",
    "Outcome",
    "Period",
    "Planes",
    "Stream",
    "battery",
    "chi_square",
    "congruential",
    "kolmogorov_smirnov",
    "period",
    "planes",
    "runs",
    "serial",
]
