"""What every benchmark shares: timing, and a table of results beside their targets."""

import platform
import time
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import psutil

Result = TypeVar("Result")


def best_time(job: Callable[[], Result], repeats: int = 1) -> tuple[float, Result]:
    """The least wall time of `repeats` runs of `job`, in seconds, and its last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = job()
        times.append(time.perf_counter() - start)
    return min(times), result


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is measured, and the machine."""
    print("| " + " | ".join(header) + " |\n|" + "---|" * len(header), flush=True)
    for row in rows:
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
        print("| " + " | ".join(cells) + " |", flush=True)
    print(f"\n{psutil.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
