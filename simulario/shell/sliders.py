"""Where a slider stops."""

import math

from simulario.labs.params import Integer, Number

_ROUND = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
_STOPS = 200


def stops(param: Number, value: float) -> list[float]:
    """The round values at which a slider stops, with its limits, its default and the present value."""
    if param.log:
        powers = range(math.floor(math.log10(param.low)), math.ceil(math.log10(param.high)) + 1)
        factors = _ROUND if len(powers) <= 8 else (1, 2, 5)
        values = [float(f"{factor}e{power}") for power in powers for factor in factors]
    else:
        step = param.step or 10.0 ** math.ceil(math.log10((param.high - param.low or 1) / _STOPS))
        step = max(step, 1) if isinstance(param, Integer) else step
        counts = range(math.ceil(param.low / step), math.floor(param.high / step) + 1)
        values = [float(f"{count * step:.12g}") for count in counts[:: len(counts) // 2000 + 1]]
    if isinstance(param, Integer):
        values = [int(stop) for stop in values if stop == int(stop)]
    return sorted({param.low, param.high, param.default, value, *(v for v in values if param.low < v < param.high)})
