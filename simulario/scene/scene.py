"""A scene and its panels."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simulario.charts import Axis, Panel
from simulario.scene.beats import Beat, Pick, Timetable
from simulario.scene.cue import Cue
from simulario.scene.layer import Keep, TimedLayer, Timing
from simulario.text.translation import Label


class Stage(Panel):
    """A panel of a scene. A Panel's own methods draw the backdrop, and `at` adds what comes and goes."""

    def __init__(
        self, timetable: Timetable, title: Label, x: Axis | Label | None, y: Axis | Label | None, *, equal: bool
    ) -> None:
        super().__init__(title, x, y, equal=equal)
        self.timetable = timetable
        self.timed: dict[int, TimedLayer] = {}

    def add_timed(self, layer: TimedLayer) -> None:
        """`timed` is keyed by each layer's place among all the layers, static ones included."""
        self.timed[len(self.layers) + len(self.timed)] = layer

    def at(
        self,
        beat: str,
        *,
        until: str | None = None,
        keep: Keep | None = None,
        where: ArrayLike | None = None,
        steps: ArrayLike | None = None,
        ends: ArrayLike | None = None,
    ) -> Cue:
        """Layers whose rows appear at `beat` of their step, if that step has the beat and `where` holds.

        `keep` is "step" (to the step's end, or `until` a later beat), "latest" (until the next row replaces it),
        "all", or the length in steps of a fading tail. `steps` gives each row's step, from 0, with −1 for the opening
        frame; `ends` gives the step at which each row goes.
        """
        slot, variant = self.timetable.place(beat)
        last = None if until is None else self.timetable.place(until)[0]
        if last is not None and last <= slot:
            raise ValueError(f"until={until!r} must come after {beat!r} in a step")
        if isinstance(keep, np.integer):
            keep = int(keep)
        if keep not in (None, "step", "latest", "all") and not (type(keep) is int and keep > 0):
            raise ValueError(f"keep={keep!r} is not 'step', 'latest', 'all' or a number of steps")
        rows = None if steps is None else np.atleast_1d(steps).astype(int)
        if rows is not None and (rows.ndim != 1 or np.any(np.diff(rows, prepend=-1) < 0)):
            raise ValueError("`steps` must be a list of steps in order, none below −1")
        return Cue(self, Timing(slot, variant, last, keep, rows), where, ends)


class Scene:
    """A run of `steps` steps, each made of `beats`, shown on panels.

    `values` fill the captions' placeholders. `draws`, (n,) or (n, d), are the run's draws, which the layers must end
    up showing. `total` is the run's length where only its first steps were recorded. `pseudocode` is a text key.
    `columns` and `featured` arrange the panels as in a Figure.
    """

    def __init__(
        self,
        steps: int,
        beats: Sequence[Beat],
        values: Mapping[str, Any] | None = None,
        *,
        draws: ArrayLike | None = None,
        total: int | None = None,
        pseudocode: str | Sequence[Label] = "pseudocode",
        columns: int | None = None,
        featured: bool = False,
    ) -> None:
        self.steps = int(steps)
        self.total = max(int(total or 0), self.steps)
        self.timetable = Timetable(beats, self.steps)
        self.values = {name: self._checked(name, value) for name, value in (values or {}).items()}
        self.draws = None if draws is None else np.column_stack([np.asarray(draws, dtype=float)])
        self.pseudocode, self.columns, self.featured = pseudocode, columns, featured
        self.panels: list[Stage] = []

    def _checked(self, name: str, value: Any) -> Any:
        if isinstance(value, list):
            value = np.array(value, dtype=object if all(type(v) is int for v in value) else None)
        if isinstance(value, np.ndarray) and value.dtype == object and any(type(v) is not int for v in value.flat):
            raise ValueError(f"the value {name!r} must hold numbers or strings; for labels, use a Pick")
        array = value.indices() if isinstance(value, Pick) else value
        if isinstance(value, Pick) and not array.ndim:
            return Pick(value.labels, np.full(self.steps, array))
        if isinstance(array, np.ndarray) and array.ndim and (len(array) != self.steps or array.ndim > 2):
            raise ValueError(
                f"the value {name!r} has shape {array.shape} in a scene of {self.steps} steps "
                "(a constant of several numbers is a tuple)"
            )
        return value

    def panel(self, title: Label, x: Axis | Label | None, y: Axis | Label | None, *, equal: bool = False) -> Stage:
        """Adds a panel, after the earlier ones."""
        self.panels.append(Stage(self.timetable, title, x, y, equal=equal))
        return self.panels[-1]
