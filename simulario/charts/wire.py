"""Panels as the JSON that the browser draws. static/wire.js reads it back."""

import base64
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simulario.charts.figure import Figure
from simulario.charts.panel import Axis, Layer, Panel
from simulario.charts.reduce import Range, widened
from simulario.translation import Words

Json = dict[str, Any]
_LARGEST = 1e300


def pack(values: ArrayLike, *, exact: bool = False) -> Json:
    """An array as base64, in the smallest type that shows it truly: 1e8 + noise keeps its noise.

    With `exact` no digit is lost.
    """
    x = np.asarray(values, dtype=float)
    finite = x[np.isfinite(x)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
    kind, offset = "f4", 0.0
    if finite.size == x.size and low >= 0 and high < 2**16 and np.array_equal(x, np.floor(x)):
        kind = "u1" if high < 2**8 else "u2"
    elif exact:
        kind = "f8"
    elif high - low < 1e-2 * abs(low):
        kind, offset = ("f4", low) if 1e-20 < abs(low) < 1e30 else ("f8", 0.0)
    else:
        sizes = np.abs(finite[finite != 0])
        big_integers = max(-low, high) > 2**24 and np.array_equal(finite, np.floor(finite))
        if big_integers or (sizes.size and (sizes.max() > 1e37 or np.median(sizes) < 1e-30)):
            kind = "f8"
    data = base64.b64encode((x - offset).astype(f"<{kind}").tobytes()).decode()
    return {"packed": kind, "data": data, "offset": offset, "shape": list(x.shape)}


def _extent(layer: Layer, name: str) -> np.ndarray:
    values = np.ravel(layer.data.get(name, ()))
    if layer.kind == "bars":
        half = layer.data["width"] / 2
        return np.r_[values - half, values + half] if name == "x" else np.r_[values, 0.0]
    if layer.kind == "heatmap" and values.size > 1:
        half = (values[1] - values[0]) / 2
        return np.array([values[0] - half, values[-1] + half])
    return values


def axis_range(panel: Panel, name: str) -> Range:
    """The range of axis `x`, `y` or `z`: its own, or one that fits the layers."""
    axis: Axis = getattr(panel, name)
    if axis.range is not None and np.isfinite(axis.range).all() and axis.range[0] != axis.range[1]:
        return float(axis.range[0]), float(axis.range[1])
    values = np.concatenate([[], *(_extent(layer, name) for layer in panel.layers if layer.fit)])
    values = values[(np.abs(values) < _LARGEST) & ((values > 1 / _LARGEST) | (not axis.log))]
    if not values.size:
        return (1.0, 10.0) if axis.log else (0.0, 1.0)
    low, high = float(values.min()), float(values.max())
    if axis.log:
        low, high = widened(np.log10(low), np.log10(high), 0.03)
        return 10 ** max(low, -305), 10 ** min(high, 305)
    wide_low, wide_high = widened(low, high, 0.02 if name == "x" else 0.06)
    on_the_floor = name == "y" and low == 0 and any(layer.kind == "bars" for layer in panel.layers)
    return 0.0 if on_the_floor else wide_low, wide_high


def _within_reach(values: np.ndarray, axis: Axis, unbounded: bool) -> np.ndarray:
    """Coordinates that a browser can draw: what lies very far off the panel is brought nearer, still off it."""
    assert axis.range is not None
    low, high = sorted(axis.range)
    if unbounded:
        return np.where(np.isinf(values), np.clip(values, low, high), values)
    values = np.where(np.isinf(values), np.nan, values)
    if axis.log:
        return np.clip(values, max(low * 1e-6, 1e-307), min(high * 1e6, 1e307))
    return np.clip(values, low - 1e3 * (high - low), high + 1e3 * (high - low))


def _axis_json(axis: Axis, words: Words) -> Json:
    return {
        "label": None if axis.label is None else words.label(axis.label),
        "range": axis.range,
        "log": axis.log,
        "whole": axis.whole,
        "ticks": axis.ticks and [[float(at), words.label(text)] for at, text in axis.ticks.items()],
    }


def _layer_json(layer: Layer, axes: dict[str, Axis], words: Words) -> Json:
    label = None if layer.label is None else words.label(layer.label)
    json: Json = {"kind": layer.kind, "label": label, "look": asdict(layer.look)}
    for name, value in layer.data.items():
        if name in axes and layer.kind != "heatmap":
            value = _within_reach(value, axes[name], layer.unbounded)
        if name == "texts":
            value = [words.label(text) for text in value]
        json[name] = pack(value) if isinstance(value, np.ndarray) else value
    return json


def panel_json(panel: Panel, words: Words, twin: Panel | None = None) -> Json:
    """One panel, with every range settled. With a `twin`, the ranges hold both panels."""
    axes = {}
    for name in "xyz" if panel.z else "xy":
        axis, (low, high) = getattr(panel, name), axis_range(panel, name)
        other = twin and getattr(twin, name)
        if twin and other and other.log == axis.log:
            ends = (low, high, *axis_range(twin, name))
            low, high = (min(ends), max(ends)) if low < high else (max(ends), min(ends))
        axes[name] = replace(axis, range=(low, high))
    notes = [words.label(note) for note in panel.notes]
    dots = [layer.data for layer in panel.layers if "total" in layer.data]
    if (shown := sum(data["x"].size for data in dots)) < (total := sum(data["total"] for data in dots)):
        notes.append(words("chart.some_points", count=shown, total=total))
    return {
        "title": words.label(panel.title),
        "note": " · ".join(dict.fromkeys(notes)),
        "equal": panel.equal,
        **{name: _axis_json(axis, words) for name, axis in axes.items()},
        "layers": [_layer_json(layer, axes, words) for layer in panel.layers],
    }


def figure_json(figure: Figure, words: Words) -> Json:
    panels = [panel_json(panel, words) for panel in figure.panels]
    return {"panels": panels, "columns": figure.columns, "featured": figure.featured}


def comparison_json(figures: Sequence[Figure], names: Sequence[str], words: Words) -> Json:
    """Two figures in two columns, each panel beside its twin and on the same axes."""

    def by_role(figure: Figure) -> dict[tuple[str, int], Panel]:
        roles: dict[tuple[str, int], Panel] = {}
        for panel in figure.panels:
            key = panel.title if isinstance(panel.title, str) else getattr(panel.title, "key", "")
            roles[key, sum(key == other for other, _ in roles)] = panel
        return roles

    sides = [by_role(figure) for figure in figures]
    panels: list[Json | None] = []
    for role in sorted(sides[1] | sides[0], key=lambda role: role not in sides[0] or role not in sides[1]):
        for side, other, name in zip(sides, reversed(sides), names, strict=True):
            json = panel_json(side[role], words, other.get(role)) if role in side else None
            panels.append(json and {**json, "title": f"{name} · {json['title']}"})
    return {"panels": panels, "columns": 2, "featured": False}
