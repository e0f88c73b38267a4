"""Lets a caller watch, and stop, a long loop without the algorithm knowing who is watching."""

from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain, islice
from typing import TypeVar

__all__ = ["watched", "watching"]

T = TypeVar("T")

_REPORTS = 100
_LONGEST_BLOCK = 2000

# Who is told, and the [done, total] of each loop that is running, outermost first.
_watcher: ContextVar[tuple[Callable[[float], None], list[list[int]]] | None] = ContextVar("watcher", default=None)


@contextmanager
def watching(report: Callable[[float], None]) -> Iterator[None]:
    """Inside this block, loops call `report` with the fraction done. An exception from `report` stops them."""
    token = _watcher.set((report, []))
    try:
        yield
    finally:
        _watcher.reset(token)


def watched(items: Iterable[T], total: int | None = None) -> Iterable[T]:
    """The same items, with progress reported between blocks of them. Give `total` if they have no length.

    >>> list(watched(range(3)))
    [0, 1, 2]
    """
    watcher = _watcher.get()
    if watcher is None:
        return items
    if total is None:
        total = len(items) if isinstance(items, Sized) else _REPORTS
    return chain.from_iterable(_blocks(iter(items), max(total, 1), *watcher))


def _blocks(
    items: Iterator[T], total: int, report: Callable[[float], None], loops: list[list[int]]
) -> Iterator[Iterable[T]]:
    size = min(max(total // _REPORTS, 1), _LONGEST_BLOCK)
    depth, loop = len(loops), [0, total]
    try:
        for first in items:
            loops[depth:] = [loop]
            fraction = 0.0
            for done, whole in reversed(loops):
                fraction = min((done + fraction) / whole, 1.0)
            report(fraction)
            yield (first,)
            yield islice(items, size - 1)
            loop[0] += size
    finally:
        del loops[depth:]
