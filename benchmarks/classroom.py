"""Sixty students on one process, as websocket sessions on loopback. `python -m benchmarks.classroom [--minutes 10]`

Each presses "New sample" in the default Metropolis lab after a pause of 5 to 15 seconds. No two share a seed, so
nothing comes from the cache.
"""

import argparse
import asyncio
import random
import time
from contextlib import AsyncExitStack, suppress
from typing import Any

import numpy as np
import psutil

from benchmarks.timing import report
from tests.support.server import serving
from tests.support.student import student

LINK = "metropolis?lab=random-walk&lang=es"
LARGEST = f"{LINK}&n=200000&chains=4"


def _cpu(process: psutil.Process) -> float:
    return sum(process.cpu_times()[:2])


async def _lesson(students: list[Any], seconds: float) -> list[float]:
    end, times = time.monotonic() + seconds, []

    async def work(one: Any, pauses: random.Random) -> None:
        pause = pauses.uniform(0, 10)
        while time.monotonic() + pause < end:
            await asyncio.sleep(pause)
            times.append(await one.timed(press="new-sample"))
            pause = pauses.uniform(5, 15)

    await asyncio.gather(*(work(one, random.Random(number)) for number, one in enumerate(students)))
    return times


async def _hog(one: Any, finished: list[float]) -> None:
    for seed in range(1000):
        finished.append(await one.timed(f"{LARGEST}&seed={seed}"))


async def _superseded(one: Any, process: psutil.Process) -> float:
    """Processor time of ten largest runs asked for in quick succession, over that of one."""
    costs = []
    for seeds in (range(5000, 5001), range(5001, 5011)):
        before = _cpu(process)
        for seed in seeds:
            await one.ask(f"{LARGEST}&seed={seed}")
            await asyncio.sleep(0.05)
        await one.answer()
        await asyncio.sleep(2)
        costs.append(_cpu(process) - before)
    return costs[1] / costs[0]


async def _measure(server: Any, size: int, minutes: float) -> None:
    process = psutil.Process(server.process.pid)
    async with AsyncExitStack() as stack:
        extra, *students = [await stack.enter_async_context(student(server)) for _ in range(size + 1)]
        await extra.timed(f"{LINK}&seed=900000")
        print(f"A default view is {extra.bytes / 1000:.0f} KB")
        before = _cpu(process)
        alone = float(np.median([await extra.timed(press="new-sample") for _ in range(30)]))
        cost, link, numbers = (_cpu(process) - before) / 30, f"metropolis?{extra.query}", extra.numbers
        first_alone = float(np.median(extra.report_waits[1:]))
        print(f"A lone student waits {1000 * first_alone:.0f} ms for the report and {1000 * alone:.0f} for the page")
        print(f"A response costs {1000 * cost:.0f} ms of processor time")

        for name, links in (
            ("one link", [f"{LINK}&seed=7"] * size),
            ("a link each", [f"{LINK}&seed={1000 * (i + 1)}" for i in range(size)]),
        ):
            waits = await asyncio.gather(*(one.timed(each) for one, each in zip(students, links, strict=True)))
            report(f"{size} open {name} at once: the last one's wait over a lone student's", max(waits) / alone)

        times, memory = [], []
        for one in students:
            one.report_waits.clear()
        for _ in range(10):
            times += await _lesson(students, max(6 * minutes, 10))
            memory.append(round(process.memory_info().rss / 2**20))
        report(f"{size} students: median response over a lone student's", float(np.median(times)) / alone)
        report(
            f"{size} students: 95th percentile of {len(times)} responses, likewise",
            np.quantile(times, 0.95) / alone,
            at_most=5,
        )
        firsts = [wait for one in students for wait in one.report_waits]
        report("The same percentile for the report alone", np.quantile(firsts, 0.95) / first_alone, at_most=5)
        print(f"Memory in MB after each tenth of the lesson: {memory}")

        finished: list[float] = []
        hog = asyncio.create_task(_hog(extra, finished))
        times = await _lesson(students, 40)
        hog.cancel()
        with suppress(asyncio.CancelledError):
            await hog
        await extra.answer()
        report(
            f"Beside {len(finished)} largest runs in a row: 95th percentile, likewise", np.quantile(times, 0.95) / alone
        )
        report(
            "Ten largest runs, nine of them superseded: processor time over one's", await _superseded(extra, process)
        )

        await asyncio.gather(students[0].timed(link), *(one.timed(press="new-sample") for one in students[1:]))
        print(f"The same link gives the same numbers under load as alone: {students[0].numbers == numbers}")
        faults = [fault for one in (extra, *students) for fault in one.faults]
        print(
            f"Errors: {len(faults)} {faults[:3] or ''}; memory at the end: {process.memory_info().rss / 2**20:.0f} MB"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=60)
    parser.add_argument("--minutes", type=float, default=10)
    options = parser.parse_args()
    with serving() as server:
        limit = 60 * options.minutes + 600
        asyncio.run(asyncio.wait_for(_measure(server, options.students, options.minutes), limit))


if __name__ == "__main__":
    main()
