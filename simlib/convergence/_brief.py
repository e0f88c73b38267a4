"""A short repr for results that hold long arrays."""

import numpy as np


class Brief:
    """For a dataclass with `repr=False`: an array of more than five values is shown by its shape."""

    def __repr__(self) -> str:
        def shown(value: object) -> str:
            if not isinstance(value, np.ndarray):
                return repr(value)
            return f"<array {value.shape}>" if value.size > 5 else str(value)

        return f"{type(self).__name__}({', '.join(f'{name}={shown(value)}' for name, value in vars(self).items())})"
