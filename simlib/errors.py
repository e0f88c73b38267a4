"""The error that simlib raises for input that the mathematics can't use."""

from typing import Any

# Each topic once had its own code for what `simlib.checks` now checks for all of them.
_FORMER_CODES = {
    "not_positive": (
        *("tuning_not_positive", "draw_parameter_not_positive", "gibbs_not_positive", "bayes_not_positive"),
        *("em_not_positive", "case_not_positive", "precision_not_positive", "bandwidth_not_positive"),
    ),
    "too_small": (
        *("chain_length", "draw_count_not_whole", "count_too_small", "em_count", "search_setting_too_small"),
        *("gibbs_no_sweeps", "bayes_start", "target_draw_count", "resample_counts", "markov_no_steps"),
    ),
    "not_whole": ("draw_count_not_whole", "em_count", "target_dimension", "uniform_bits"),
    "not_a_proportion": ("confidence_outside", "interval_level", "credible_level", "share_outside_unit", "em_share"),
    "not_an_interval": ("draw_interval_empty",),
    "unequal_lengths": ("draw_lengths", "bayes_lengths", "em_lengths", "pumps_lengths"),
    "not_a_sample": ("bayes_data", "gibbs_data", "posterior_data"),
    "not_counts": ("bayes_counts", "gibbs_counts"),
    "start_size": ("gibbs_start_size", "bayes_start"),
    "start_not_a_point": ("gibbs_start_size", "bayes_start"),
}


class _Code(str):
    """An error's code, which also equals the codes that it replaced."""

    __slots__ = ()
    __hash__ = str.__hash__

    def __eq__(self, other: object) -> bool:
        return str(self) == other or other in _FORMER_CODES.get(str(self), ())

    def __ne__(self, other: object) -> bool:
        return not self == other


class SimulationError(ValueError):
    """Bad input, with a stable `code` and the `details` that fill its message.

    The code and details let a front end give the same explanation in another language.

    >>> str(SimulationError("not_positive", "{name} must be positive.", name="rate"))
    'rate must be positive.'
    """

    def __init__(self, code: str, message: str, /, **details: Any) -> None:
        super().__init__(code, message)
        self.code: str = _Code(code) if code in _FORMER_CODES else code
        self.details = details

    def __str__(self) -> str:
        return str(self.args[1].format(**self.details))
