"""A short repr for results that hold long arrays."""

from typing import Any

import numpy as np


class Brief:
    """For a dataclass with `repr=False`: gives the shape of each array in place of its values."""

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={_briefly(value)}" for name, value in vars(self).items())
        return f"{type(self).__name__}({fields})"


def _briefly(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_briefly, value))})"
    if isinstance(value, np.ndarray):
        return str(value.tolist()) if value.size <= 5 else f"<array of shape {value.shape}>"
    return repr(value)
