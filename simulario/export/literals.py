"""Values as Python source. Text only ever becomes a string literal."""

import math
from typing import Any

import numpy as np

_WIDTH = 110


def literal(value: Any) -> str:
    """Source code for a number, a string, None, or a tuple, list, dict or array of them, on one line."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return "np.nan" if math.isnan(value) else "np.inf" if value > 0 else "-np.inf"
    if isinstance(value, np.ndarray):
        return f"np.array({literal(value.tolist())}{_dtype(value)})"
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, tuple):
        return f"({literal(value[0])},)" if len(value) == 1 else f"({', '.join(map(literal, value))})"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{literal(key)}: {literal(item)}" for key, item in value.items()) + "}"
    if not isinstance(value, int | float | str | None):
        raise TypeError(f"a {type(value).__name__} can't be written as a literal")
    return repr(value)


def _dtype(array: np.ndarray) -> str:
    return ", dtype=object" if array.dtype == object else ""


def wrapped(value: Any, indent: str = "") -> str:
    """The same, with a long array or list filling as many lines as it needs, and a dict of arrays an entry to each."""
    if isinstance(value, dict) and any(isinstance(item, np.ndarray) for item in value.values()):
        inner = indent + "    "
        entries = "".join(f"\n{inner}{literal(key)}: {wrapped(item, inner)}," for key, item in value.items())
        return f"{{{entries}\n{indent}}}"
    if not isinstance(value, np.ndarray | list):
        return literal(value)
    items = [literal(item) for item in (value.tolist() if isinstance(value, np.ndarray) else value)]
    if sum(len(item) + 2 for item in items) < _WIDTH - 20:
        return literal(value)
    lines = [f"{indent}   "]
    for item in items:
        if len(lines[-1]) + len(item) > _WIDTH and lines[-1].strip():
            lines.append(f"{indent}   ")
        lines[-1] += f" {item},"
    listed = "[\n" + "\n".join(lines) + f"\n{indent}]"
    return f"np.array({listed}{_dtype(value)})" if isinstance(value, np.ndarray) else listed
