"""The reader's time and memory grow in line with the size, and files past the limits are refused quickly."""

import contextlib
import io
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
import openpyxl
import pandas as pd

from benchmarks.timing import cpu_seconds, report
from simlib.errors import SimulationError
from simulario.reading import MAX_BYTES, MAX_VALUES, read


def table(values: int, width: int, line: Callable[[list[float]], str], header: str = "") -> bytes:
    rows = np.random.default_rng(1).normal(size=(values // width, width)).round(6).tolist()
    return (header + "\n".join(map(line, rows))).encode()


def workbook(values: int) -> bytes:
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in np.random.default_rng(1).normal(size=(values // 4, 4)).tolist():
        book.worksheets[0].append(row)
    book.save(stream)
    return stream.getvalue()


def plain(values: int) -> bytes:
    return table(values, 4, lambda row: ",".join(map(str, row)), "a,b,c,d\n")


FILES: dict[str, Callable[[int], bytes]] = {
    "CSV": plain,
    "one column of decimal commas": lambda n: table(n, 1, lambda row: str(row[0]).replace(".", ","), "x\n"),
    "quoted cells": lambda n: table(n, 4, lambda row: ";".join(f'"{value}"' for value in row)),
    "a list on one line": lambda n: table(n, n, lambda row: ", ".join(map(str, row))),
    "xlsx": workbook,
}


def peak_bytes(content: bytes) -> int:
    tracemalloc.start()
    read(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def refuse(content: bytes) -> None:
    with contextlib.suppress(SimulationError):
        read(content)
        raise SystemExit("A file past the limits was read.")


def main() -> None:
    for name, make in FILES.items():
        small, large = make(10_000), make(100_000)
        times = [cpu_seconds(partial(read, content), 2) for content in (small, large)]
        report(f"{name}: time for 10 times the values", times[1] / times[0], at_most=15)
        report(f"{name}: memory for 10 times the values", peak_bytes(large) / peak_bytes(small), at_most=15)
    tenth, full = plain(MAX_VALUES // 10), plain(MAX_VALUES)
    seconds = cpu_seconds(partial(read, full), 1)
    report("CSV at the limit: time over a tenth of it", seconds / cpu_seconds(partial(read, tenth), 2), at_most=15)
    report("CSV at the limit: time over pandas.read_csv", seconds / cpu_seconds(lambda: pd.read_csv(io.BytesIO(full))))
    for name, content in (("bytes", b"1\n" * (MAX_BYTES // 2 + 1)), ("values", b"1,2,3,4\n" * (MAX_VALUES // 2))):
        ratio = cpu_seconds(partial(refuse, content), 1) / seconds
        report(f"Refusing too many {name}: time over reading a CSV at the limit", ratio, at_most=1)


if __name__ == "__main__":
    main()
