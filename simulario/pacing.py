"""Keeps one visitor's long run from holding up a class. Python runs one thread at a time, so long runs give way."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from simlib.progress import watching

_LONG = 0.4  # seconds of processor time
_LONG_AT_ONCE = 2  # which also bounds the memory in use
_PAUSE = 0.02
_LONGEST_PAUSE = 0.4  # so that a long run still advances on a busy server

_short: set[object] = set()
_long: list[object] = []
_lock = threading.Lock()


@contextmanager
def paced(report: Callable[[float], None]) -> Iterator[None]:
    """Runs a page's work. `report` gets the progress of its loops, also while it waits, and may raise to stop it."""
    me, start = object(), time.thread_time()
    resumed = start

    def checkpoint(fraction: float) -> None:
        nonlocal resumed
        report(fraction)
        if time.thread_time() - start < _LONG or time.thread_time() - resumed < _PAUSE:
            return
        with _lock:
            if me in _short:
                _short.remove(me)
                _long.append(me)
        patience = time.monotonic() + _LONGEST_PAUSE
        while me not in _long[:_LONG_AT_ONCE] or (_short and time.monotonic() < patience):
            time.sleep(_PAUSE)
            report(fraction)
        resumed = time.thread_time()

    with _lock:
        _short.add(me)
    try:
        with watching(checkpoint):
            yield
    finally:
        with _lock:
            (_short if me in _short else _long).remove(me)
