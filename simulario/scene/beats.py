"""The beats of a step, and which of them happen at which steps."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from simulario.text.translation import Label


@dataclass(frozen=True)
class Pick:
    """Words that change from step to step: `labels[index[i]]` at step i. False and True count as 0 and 1."""

    labels: Sequence[Label]
    index: ArrayLike

    def indices(self) -> np.ndarray:
        index = np.asarray(self.index, dtype=int)
        if index.size and not 0 <= index.min() <= index.max() < len(self.labels):
            raise ValueError(f"a Pick of {len(self.labels)} labels has indices from {index.min()} to {index.max()}")
        return index


@dataclass(frozen=True)
class Beat:
    """One moment of a step. Its caption is the text `beat.<name>`, and it lights `line` of the pseudocode, from 1.

    `when`, one truth value a step, skips it at the other steps. With `variants`, each step takes the first variant
    whose `when` holds, with that variant's caption and line.
    """

    name: str
    line: int | Sequence[int] = ()
    _: KW_ONLY
    when: ArrayLike | None = None
    variants: Sequence["Beat"] = ()
    caption: Label | None = None

    @property
    def lines(self) -> list[int]:
        return np.ravel(self.line).astype(int).tolist()


class Timetable:
    """For each beat, the variant that each step takes, counted from 1; 0 where the beat is skipped."""

    def __init__(self, beats: Sequence[Beat], steps: int) -> None:
        if not beats:
            raise ValueError("a scene needs at least one beat")
        self.beats, self.steps = tuple(beats), steps
        self.taken = [self._taken(beat) for beat in beats]
        self._places: dict[str, tuple[int, int]] = {}
        for slot, beat in enumerate(beats):
            for variant, named in enumerate([beat, *beat.variants]):
                if self._places.setdefault(named.name, (slot, variant)) != (slot, variant):
                    raise ValueError(f"two beats are named {named.name!r}")
        if (empty := np.flatnonzero(~np.any(self.taken, axis=0))).size:
            raise ValueError(f"no beat happens at step {empty[0]}")

    def _mask(self, beat: Beat) -> np.ndarray:
        mask = np.asarray(True if beat.when is None else beat.when, dtype=bool)
        if mask.shape not in ((), (self.steps,)):
            raise ValueError(f"beat {beat.name!r}: `when` has shape {mask.shape} in a scene of {self.steps} steps")
        return np.broadcast_to(mask, self.steps)

    def _taken(self, beat: Beat) -> np.ndarray:
        taken = np.full(self.steps, not beat.variants, dtype=np.uint8)
        for number, variant in reversed(list(enumerate(beat.variants, 1))):
            taken[self._mask(variant)] = number
        return taken * self._mask(beat)

    def place(self, name: str) -> tuple[int, int]:
        """The position of a beat in its step, and the variant that the name stands for (0 for any)."""
        if name not in self._places:
            raise ValueError(f"unknown beat {name!r}: the scene has {', '.join(self._places)}")
        return self._places[name]

    def happens(self, slot: int, variant: int, steps: np.ndarray) -> np.ndarray:
        """Whether the beat happens at each of `steps`. Everything happens at step −1, the opening frame."""
        taken = self.taken[slot]
        return np.r_[taken == variant if variant else taken > 0, True][steps]
