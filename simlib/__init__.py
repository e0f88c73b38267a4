"""The mathematics of Simulario: simulation algorithms written as the textbook has them, on NumPy and SciPy.

Each topic is a module, imported when it is first used: `simlib.mcmc`, `simlib.diagnostics` and so on.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from simlib.errors import SimulationError
from simlib.estimate import Estimate

if TYPE_CHECKING:
    from simlib.distribution import Distribution
    from simlib.formula import Formula, FormulaError
    from simlib.language import Experiment, Model
    from simlib.target import Target

__version__ = "0.2.0"
__all__ = ["Distribution", "Estimate", "Experiment", "Formula", "FormulaError", "Model", "SimulationError", "Target"]

_TOPICS = (
    *("bayes", "convergence", "diagnostics", "em", "generators", "gibbs", "integration", "inversion", "markov", "mcmc"),
    *("language", "optimisation", "progress", "rejection", "resampling", "target", "targets", "transformations"),
)
_HOMES = {"Distribution": "distribution", "Formula": "formula", "FormulaError": "formula", "Target": "target"}
_HOMES |= {"Experiment": "language", "Model": "language"}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"simlib.{_HOMES[name]}"), name)
    if name.isidentifier() and not name.startswith("_") and find_spec(f"simlib.{name}"):
        return import_module(f"simlib.{name}")
    raise AttributeError(f"module 'simlib' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_TOPICS, "__version__"]
