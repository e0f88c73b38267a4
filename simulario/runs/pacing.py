"""Shares one process among a class. Python runs one thread at a time, so pages take turns and long runs give way."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import takewhile

from simlib.progress import watching

_TURN = 0.3  # seconds; a page that takes longer no longer holds up the next, and in processor time it is a long run
_LONG_AT_ONCE = 2  # which also bounds the memory in use
_SLICE = 0.01
_LONGEST_PAUSE = 0.5  # so that a long run still advances on a busy server

# Short runs in order of arrival, each with the time at which its turn ends, or None while it waits; and long runs.
_short: dict[object, float | None] = {}
_long: list[object] = []
_changed = threading.Condition()


def _is_turn_of(me: object) -> bool:
    now = time.monotonic()
    ahead = takewhile(lambda entry: entry[0] is not me, _short.items())
    return all(ends is not None and ends < now for _, ends in ahead)


def _wait(ready: Callable[[], bool], report: Callable[[], None]) -> None:
    while True:
        with _changed:
            if _changed.wait_for(ready, timeout=0.1):
                return
        report()


def pause_if_alone(seconds: float) -> None:
    """Waits, during a turn, for as long as no other page wants one."""
    with _changed:
        _changed.wait_for(lambda: len(_short) > 1, timeout=seconds)


@contextmanager
def paced(report: Callable[[float], None]) -> Iterator[None]:
    """Runs a page's work. `report` gets the progress of its loops, also while it waits, and may raise to stop it."""
    me = object()
    long_from, next_check = time.thread_time() + _TURN, 0.0

    def checkpoint(fraction: float) -> None:
        nonlocal next_check
        if time.monotonic() >= next_check:
            report(fraction)
            if time.thread_time() > long_from:
                give_way(fraction)
            next_check = time.monotonic() + _SLICE

    def give_way(fraction: float) -> None:
        with _changed:
            if me in _short:
                del _short[me]
                _long.append(me)
                _changed.notify_all()
        patience = time.monotonic() + _LONGEST_PAUSE
        time.sleep(_SLICE / 10)  # lets the server read and answer its sockets
        _wait(
            lambda: me in _long[:_LONG_AT_ONCE] and (not _short or time.monotonic() > patience),
            lambda: report(fraction),
        )

    with _changed:
        _short[me] = None
        _changed.notify_all()
    try:
        _wait(lambda: _is_turn_of(me), lambda: report(0.0))
        with _changed:
            _short[me] = time.monotonic() + _TURN
        with watching(checkpoint):
            yield
    finally:
        with _changed:
            _short.pop(me, None)
            _long[:] = [run for run in _long if run is not me]
            _changed.notify_all()
