"""Text with placeholders, as parts that the browser joins: strings, and [value's name, format] pairs."""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from simulario.charts.wire import Json
from simulario.scene.beats import Pick
from simulario.text.translation import PLACEHOLDER, Label, Plain, Text, Words

_SPEC = re.compile(r"\+?(?:\.(\d\d?)([fge%])|d)?")
_SINGLE_DIGITS = 6.5
_WRITTEN_OUT = 1e6  # static/player/numbers.js writes larger fractions with a power of ten


def needs_every_digit(values: np.ndarray, spec: str) -> bool:
    """Whether single precision would change what the format `spec` shows."""
    found = _SPEC.fullmatch(spec)
    if not found:
        raise ValueError(f"the player can't write the format {spec!r}: use .2f, .0%, .3g, .1e or d")
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if not sizes.size:
        return False
    if sizes.max() > 2**23 and np.all((sizes > 2**23) | (sizes == np.floor(sizes))):
        return True  # they are whole, or would pass for whole, and so be written in full
    digits = int(found[1] or 4)
    if found[2] in ("f", "%"):
        largest = sizes[sizes < _WRITTEN_OUT].max(initial=1e-30)
        return math.log10(largest) + digits + 2 * (found[2] == "%") > _SINGLE_DIGITS
    return digits >= 6 or bool(sizes.min() < 1e-37)


class Captions:
    """Splits texts into parts, and remembers which per-step values they use."""

    def __init__(self, values: Mapping[str, Any], words: Words) -> None:
        self._values, self._words = values, words
        self._used: dict[str, set[str]] = {}

    def parts(self, label: Label, table: str, *, opening: bool = False) -> list[Any]:
        """A key with no dot in it belongs to `table`. The `opening` frame has no step, so it takes only constants."""
        if isinstance(label, Plain):
            return [label.text]
        text = Text(label) if isinstance(label, str) else label
        key = text.key if "." in text.key else f"{table}.{text.key}"
        if key not in self._words:
            raise ValueError(f"the scene needs the text {key!r}")
        before, *rest = PLACEHOLDER.split(self._words.raw(key))
        parts: list[Any] = [before]
        for name, spec, after in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
            if name not in text.values and name not in self._values:
                raise ValueError(f"the text {key!r} has the placeholder {{{name}}}, but the scene has no such value")
            value = text.values[name] if name in text.values else self._values[name]
            if name in text.values or not (isinstance(value, Pick) or (isinstance(value, np.ndarray) and value.ndim)):
                parts[-1] += self._words.value(value, spec) + after
            elif opening:
                raise ValueError(f"the text {key!r} comes before the first step, so {{{name}}} must be a constant")
            else:
                self._used.setdefault(name, set()).add(spec or "")
                parts += [[name, (spec or "").replace("%", self._words("app.per_cent"))], after]
        return parts

    def values_json(self, steps: int, send: Callable[..., Json]) -> Json:
        """The first rows of each value that some text uses."""
        return {name: self._value_json(name, specs, steps, send) for name, specs in self._used.items()}

    def _value_json(self, name: str, specs: set[str], steps: int, send: Callable[..., Json]) -> Json:
        value = self._values[name]
        if isinstance(value, Pick):
            texts = [self._words.label(label, "beat") for label in value.labels]
            return {"texts": texts, "numbers": send(value.indices()[:steps])}
        value = value[:steps]
        if value.dtype.kind == "U":
            distinct, index = np.unique(value, return_inverse=True)
            return {"texts": distinct.tolist(), "numbers": send(index.reshape(value.shape))}
        numbers = value.astype(float)
        if value.dtype.kind in "iuO" and np.any(np.abs(numbers) >= 2**53):
            texts = [self._words.value(item) for item in value.ravel()]
            return {"texts": texts, "numbers": send(np.arange(value.size).reshape(value.shape))}
        exact = max(needs_every_digit(numbers, spec) for spec in specs)
        # Coordinates go one by one, since the layers have most likely sent them already.
        columns = [send(column[:, None], exact=exact) for column in np.column_stack([numbers]).T]
        return {"columns": columns}
