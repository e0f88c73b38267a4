"""The looks and the pictures of data that the resampling labs share."""

from collections.abc import Sequence

import numpy as np

from simlib import resampling
from simulario import Axis, Label, Plain, Text, looks, widened
from simulario.scene import Scene
from simulario.text.formatting import number

DATA = looks.INK.but(symbol="ring", size=10)
OBSERVED = looks.INK.but(width=2)
KINDS = {kind: looks.series(i) for kind, i in zip(resampling.INTERVALS, (1, 2, 3, 4), strict=True)}
MOST_SHOWN = 40


def name_of(statistic: str) -> Label:
    return Text("chart.typed" if statistic == "typed" else f"option.statistic.{statistic}")


def spread_evenly(count: int, most: int) -> np.ndarray:
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int))


def span_of(*values: np.ndarray | float, margin: float = 0.06) -> tuple[float, float]:
    """A range that holds all the finite values."""
    x = np.concatenate([np.ravel(value) for value in values])
    x = x[np.isfinite(x)]
    return widened(x.min(), x.max(), margin) if x.size else (0.0, 1.0)


def _times_drawn(boot: resampling.Bootstrap, steps: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
    """Some distinct observations, their counts in the data and in each resample, and how many there are in all."""
    key = np.array([1, 1j])[: len(boot.data)]  # a pair is sorted and compared as one complex number
    distinct, counts = np.unique(key @ boot.data, return_counts=True)
    shown = spread_evenly(distinct.size, MOST_SHOWN)
    rows = np.sort(np.tensordot(key, boot.first_resamples[:, :steps], 1))
    drawn = [row.searchsorted(distinct[shown], "right") - row.searchsorted(distinct[shown]) for row in rows]
    return distinct[shown], counts[shown], np.array(drawn), distinct.size


def add_blocks(scene: Scene, boot: resampling.Bootstrap, column: str, length: int, beat: str) -> None:
    """A panel with the series and, from `beat` of each step, that step's resample, broken between its blocks."""
    count = min(boot.size, 100)
    place = np.arange(1.0, count + 1)
    joins = np.arange(length, count, length)
    drawn = np.insert(boot.first_resamples[0, : scene.steps, :count], joins, np.nan, axis=1)
    stage = scene.panel("one_resample", "row", Axis(Plain(column), span_of(boot.data[0])))
    stage.line(place, boot.data[0, :count], "data", looks.BACKDROP)
    stage.at(beat).line(np.insert(place, joins, np.nan), drawn, "resample", looks.PROPOSAL)
    if count < boot.size:
        stage.note(Text("some_shown", count=count, total=boot.size))


def add_resamples(scene: Scene, boot: resampling.Bootstrap, columns: Sequence[str], beat: str) -> None:
    """A panel with the data and, from `beat` of each step, that step's resample."""
    names, paired, fresh = [Plain(name) for name in columns], len(boot.data) == 2, looks.PROPOSAL.but(symbol="circle")
    if boot.population.members is None:
        data = boot.data[:, spread_evenly(boot.data.shape[1], 300)]
        drawn = boot.first_resamples[:, : scene.steps, : MOST_SHOWN // len(data)]
        rows = Axis(Plain(""), (-0.6, 1.6), ticks={1: "data", 0: "resample"})
        stage = scene.panel("one_resample", names[0], names[1] if paired else rows)
        stage.points(data[0], data[1] if paired else 1, "data", DATA)
        stage.at(beat).points(drawn[0], drawn[1] if paired else 0, "resample", fresh.but(size=11, opacity=0.7))
        count, total = drawn.shape[2], boot.size
    else:
        values, counts, times, total = _times_drawn(boot, scene.steps)
        count, x = values.size, np.arange(values.size)
        if paired:
            stage = scene.panel("one_resample", *names)
            sizes = 11 * np.sqrt(times / counts)
            stage.at(beat).points(values.real[None], values.imag[None], "resample", fresh.but(opacity=0.7), sizes=sizes)
            stage.points(values.real, values.imag, "data", DATA)
        else:
            named = spread_evenly(count, 12 if count <= 12 else 6)
            axis = Axis(names[0], (-0.7, count - 0.3), ticks={i: Plain(number(values[i].real)) for i in named})
            stage = scene.panel("one_resample", axis, Axis("times_drawn", (0, times.max() + 0.5), whole=True))
            stage.at(beat).bars(x, times, "resample", fresh)
            stage.points(x, counts, "data", DATA)
    if count < total:
        stage.note(Text("some_shown", count=count, total=total))
