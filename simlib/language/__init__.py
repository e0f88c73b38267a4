"""A small language, spelled as R is, for experiments, Bayesian models and statistics that are typed as text.

It has no loops, so the work that a text asks for is known before it runs, and replicates or chains run together in
arrays. The text is never run as code. docs/workshop-language.md is the reference.
"""

from simlib.language.experiment import Experiment, Replicates
from simlib.language.model import Model
from simlib.language.posterior import Posterior
from simlib.language.problems import Problem
from simlib.language.program import Program
from simlib.language.sampling import SAMPLERS
from simlib.language.statistic import TypedStatistic

__all__ = ["SAMPLERS", "Experiment", "Model", "Posterior", "Problem", "Program", "Replicates", "TypedStatistic"]
