"""What a lab declares. docs/adding-a-lab.md walks through one."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from simlib import Estimate
from simulario.charts import Figure
from simulario.params import READING_OPTIONS, Param

if TYPE_CHECKING:
    from simulario.scene import Scene

VIEWS = ("results", "steps", "theory", "code")
LINK_FIELDS = ("lab", "lang", "seed", "view", "present", "pin")
_PROVIDED = ("rng", "run", "results", "data_name")


@dataclass(frozen=True)
class Finding:
    """One sentence of a verdict: the text `verdict.<code>` with these values."""

    level: Literal["good", "remark", "warning"]
    code: str
    values: Mapping[str, Any]


def good(code: str, /, **values: Any) -> Finding:
    return Finding("good", code, values)


def remark(code: str, /, **values: Any) -> Finding:
    return Finding("remark", code, values)


def warning(code: str, /, **values: Any) -> Finding:
    """A finding that the command line also reports, under `warnings`."""
    return Finding("warning", code, values)


@dataclass(frozen=True, eq=False)
class Scenario:
    """Settings that differ from the defaults, and the verdict's code (or the error's) that they lead to.

    `fails` marks one where the method goes wrong, so its estimates need not be near the exact values.
    """

    settings: Mapping[str, Any]
    expect: str | tuple[str, ...]
    fails: bool = False


@dataclass(frozen=True)
class Budget:
    """A limit on the product of some parameters."""

    names: tuple[str, ...]
    most: int


@cache
def wanted(function: Callable[..., Any]) -> tuple[str, ...]:
    """The names that a lab's function asks for."""
    return tuple(inspect.signature(function).parameters)


def call(function: Callable[..., Any], available: Mapping[str, Any]) -> Any:
    return function(**{name: available[name] for name in wanted(function)})


@dataclass(frozen=True, eq=False, kw_only=True)
class Lab:
    """Each function asks by name for the parameters that it needs, and is called again only when those change.

    `simulate` also gets `rng` and returns the `run`. `measure` also gets `run` and returns the `results`.
    The others may ask for both. `code` is the simlib functions that ran, or a function that returns them.
    """

    params: Mapping[str, Param]
    simulate: Callable[..., Any]
    measure: Callable[..., Mapping[str, Estimate]]
    verdict: Callable[..., Finding | Sequence[Finding]]
    figure: Callable[..., Figure]
    draws: Callable[..., Mapping[str, ArrayLike]]
    code: Sequence[Callable[..., Any]] | Callable[..., Sequence[Callable[..., Any]]]
    scenarios: Mapping[str, Scenario]
    questions: Mapping[str, Scenario]
    scene: Callable[..., "Scene"] | None = None
    formula: Callable[..., str] | None = None
    headlines: int = 4
    budgets: Sequence[Budget] = ()
    id: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        if "data" in self.params:
            object.__setattr__(self, "params", {**self.params, **READING_OPTIONS})
        if taken := set(self.params) & {*LINK_FIELDS, *_PROVIDED, "embed", "embed_options"}:
            raise ValueError(f"reserved parameter names: {sorted(taken)}")
        offers = [(self.simulate, {"rng"}), (self.measure, {"run"}), (self.draws, {"run", "results", "rng"})]
        others = (self.verdict, self.figure, self.code, self.scene, self.formula)
        offers += [(function, {"run", "results"}) for function in others if callable(function)]
        known = {*self.params, *(["data_name"] if "data" in self.params else [])}
        for function, offered in offers:
            if unknown := set(wanted(function)) - known - offered:
                raise ValueError(f"{function.__name__} asks for {sorted(unknown)}, which the lab doesn't have")

    @property
    def views(self) -> tuple[str, ...]:
        return tuple(view for view in VIEWS if view != "steps" or self.scene)
