"""A cache shared by all visitors: bounded in bytes, and computing a thing once however many ask at the same time."""

import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from simlib.progress import watched

T = TypeVar("T")

_SAMPLED = 100
_PATIENCE = 0.1
_SCALARS = {float, int, bool, type(None), np.float64}


def freeze(value: Any, seen: set[int]) -> int:
    """Makes the arrays in `value` read-only, since visitors share them, and returns about how many bytes it holds."""
    if id(value) in seen or callable(value):
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        value.setflags(write=False)
        if isinstance(value.base, np.ndarray):
            return 128 + freeze(value.base, seen)
        return 128 + value.nbytes * (8 if value.dtype == object else 1)
    if isinstance(value, (list, tuple)):
        parts: Any = value
    else:
        parts = (value if isinstance(value, (dict, Mapping)) else getattr(value, "__dict__", {})).values()
    # A long list is judged by an even sample of it.
    stride, size = len(parts) // _SAMPLED + 1, 0
    for part in parts if stride == 1 else islice(parts, 0, None, stride):
        kind = type(part)
        size += 32 if kind in _SCALARS else 50 + len(part) if kind is str else freeze(part, seen)
    return sys.getsizeof(value) + stride * size


class SharedCache:
    """Keeps the most recently used values, up to `most_bytes`."""

    def __init__(self, most_bytes: int) -> None:
        self.most_bytes = most_bytes
        self.bytes = 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._underway: dict[Hashable, threading.Event] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """The value for `key`. If whoever is computing it fails or is stopped, one of those waiting takes over."""
        while True:
            with self._lock:
                if key in self._entries:
                    self._entries.move_to_end(key)
                    return self._entries[key][0]
                done = self._underway.get(key)
                if done is None:
                    done = self._underway[key] = threading.Event()
                    break
            while not done.wait(_PATIENCE):
                list(watched([key]))  # lets a visitor who has moved on stop waiting
        try:
            value = compute()
            self._keep(key, value, freeze(value, set()) + len(repr(key)))
            return value
        finally:
            with self._lock:
                del self._underway[key]
            done.set()

    def _keep(self, key: Hashable, value: Any, size: int) -> None:
        if size > self.most_bytes:
            return
        with self._lock:
            self._entries[key] = value, size
            self.bytes += size
            while self.bytes > self.most_bytes:
                self.bytes -= self._entries.popitem(last=False)[1][1]

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self.bytes = 0
