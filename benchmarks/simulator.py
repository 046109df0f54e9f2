"""Hops a second of packetsim, ns-3 and ns.py on one core, on a paper-sized plan at load 0.9.

Usage: python -m benchmarks.simulator [PAPER_SCENARIO [LARGE_SCENARIO]]

By default both are generated: 50 nodes with 5 endpoints, and 500 nodes with 20. The large one
may also be a saved solution.
"""

import statistics
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial

import packetsim
from benchmarks import peers
from benchmarks.harness import print_table
from validation import build_plan

LOAD = {"packets.load": 0.9}
TDMA = {"radio.access": "tdma"}
LARGE = {"network.size": 500, "traffic.endpoints": 20}
ROUNDS = 5
EVENTS_A_ROUND = 5_000_000
WARM_UP_EVENTS = 10_000_000

Timer = Callable[[], float]


def packetsim_timer(plan: packetsim.Plan) -> Timer:
    """Each call runs on, takes a full snapshot, and gives the hops a second of doing both."""
    simulation = packetsim.Simulation(plan)
    simulation.run(1e12, max_events=WARM_UP_EVENTS)

    def timed() -> float:
        hops, start = simulation.hops, time.perf_counter()
        simulation.run(1e12, max_events=EVENTS_A_ROUND)
        return (simulation.snapshot().hops - hops) / (time.perf_counter() - start)

    return timed


def timers(paper: str, large: str | None) -> dict[str, Timer]:
    plain = build_plan(paper, LOAD)
    plans = {
        "packetsim": plain,
        "with 10% loss and ARQ": build_plan(paper, LOAD | {"network.loss": 0.1}),
        "with TDMA": build_plan(paper, LOAD | TDMA),
        "with 1 ms links": build_plan(paper, LOAD | {"network.delay": 1e-3}),
        "with 1 ms links, 10% loss and ARQ": build_plan(
            paper, LOAD | {"network.delay": 1e-3, "network.loss": 0.1}
        ),
        "on 500 nodes": build_plan(large, LOAD) if large else build_plan("paper", LOAD | LARGE),
    }
    found = {name: packetsim_timer(plan) for name, plan in plans.items()}
    for name, missing, timer in [
        ("ns-3", peers.ns3_unavailable(), partial(peers.ns3_hops_per_second, plain, hops=1e6)),
        ("ns.py", peers.nspy_unavailable(), partial(peers.nspy_hops_per_second, plain, hops=5e4)),
    ]:
        if missing:
            print(missing, file=sys.stderr)
        else:
            found[name] = timer
    return found


def rows(found: dict[str, Timer]) -> Iterator[list[object]]:
    """All take turns, so that a machine whose speed varies treats them alike."""
    rounds = [{name: timer() for name, timer in found.items()} for _ in range(ROUNDS)]
    speed = {name: statistics.median(each[name] for each in rounds) for name in found}
    for name, own in speed.items():
        against = [own / speed[peer] if peer in speed else "-" for peer in ("ns-3", "ns.py")]
        yield [name, own / 1e6, *against, speed["packetsim"] / own]


def main() -> None:
    paper, large = (*sys.argv[1:], None, None)[:2]
    header = ["simulator", "million hops/s", "× ns-3", "× ns.py", "cost of a hop"]
    print_table(header, rows(timers(paper or "paper", large)))


if __name__ == "__main__":
    main()
