"""The loop that the fuzzers share. Its caps on time and memory use Unix's timers and resource limits."""

import signal
import time
import traceback
from collections.abc import Callable
from typing import TypeVar

from simlib import SimulationError

T = TypeVar("T")
MEMORY_CAP = 2 * 2**30


class TooSlow(BaseException):
    """Not an Exception, so that the code under test can't swallow it."""


def _too_slow(*_: object) -> None:
    raise TooSlow


def fuzz(make: Callable[[], T], attempt: Callable[[T], object], *, seconds: float, seconds_each: float) -> None:
    """Tries cases for so much processor time. Any exception but a SimulationError is a fault, and so is a slow case.

    Shows the shortest case of each kind of fault, and exits with 1 if there is any.
    """
    import resource  # here, so that the tests can import the fuzzers' cases on Windows

    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_CAP, resource.getrlimit(resource.RLIMIT_DATA)[1]))
    signal.signal(signal.SIGVTALRM, _too_slow)
    faults: dict[str, str] = {}
    tried, refused, stop = 0, 0, time.process_time() + seconds
    while time.process_time() < stop:
        case, tried = make(), tried + 1
        signal.setitimer(signal.ITIMER_VIRTUAL, seconds_each)
        try:
            attempt(case)
        except SimulationError:
            refused += 1
        except (Exception, TooSlow) as error:
            frames = traceback.extract_tb(error.__traceback__)
            ours = [frame for frame in frames if "site-packages" not in frame.filename and frame.filename != __file__]
            kind = f"{type(error).__name__} at " + " < ".join(f"{f.filename}:{f.lineno}" for f in ours[:-4:-1])
            example = f"{case!a:.700} {str(error)!a:.200}"
            faults[kind] = min(faults.get(kind, example), example, key=len)
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    for kind, example in faults.items():
        print(f"{kind}\n    {example}")
    print(f"{tried} cases, {refused} refused with a message, {len(faults)} kinds of fault")
    raise SystemExit(bool(faults))
