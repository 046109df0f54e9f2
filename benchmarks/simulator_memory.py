"""Does memory grow from 1e7 to 1e9 hops, and how soon does a run answer Ctrl-C?

Usage: python -m benchmarks.simulator_memory [SCENARIO]
"""

import signal
import sys
import threading
import time
from collections.abc import Iterator

import psutil

import packetsim
from benchmarks.harness import print_table
from validation import build_plan


def seconds_to_stop(simulation: packetsim.Simulation) -> float:
    """From a real SIGINT to the return of `run`; the worst of several."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    waits, sent = [], [0.0]

    def interrupt() -> None:
        sent[0] = time.perf_counter()
        signal.raise_signal(signal.SIGINT)

    for _ in range(10):
        threading.Timer(0.1, interrupt).start()
        try:
            simulation.run(1e12)
        except KeyboardInterrupt:
            waits.append(time.perf_counter() - sent[0])
    return max(waits)


def rows(plan: packetsim.Plan) -> Iterator[list[object]]:
    simulation = packetsim.Simulation(plan)
    for hops in (1e7, 1e8, 1e9):
        while simulation.hops < hops:
            simulation.run(1e12, max_events=1_000_000)
        simulation.snapshot()
        resident = psutil.Process().memory_info().rss / 2**20
        yield [f"{hops:.0e}", f"{resident:.1f}", seconds_to_stop(simulation)]


def main() -> None:
    plan = build_plan(sys.argv[1] if len(sys.argv) > 1 else "paper", {"packets.load": 0.9})
    print_table(["hops", "resident memory, MiB", "s to answer Ctrl-C"], rows(plan))


if __name__ == "__main__":
    main()
