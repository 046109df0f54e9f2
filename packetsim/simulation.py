"""Running a plan, a slice of time after another."""

import os
from collections.abc import Iterable
from typing import Self

from numpy.typing import ArrayLike

from packetsim.channel import Schedule
from packetsim.measurements import Measurements, TimeSeries
from packetsim.network import Routes
from packetsim.plan import Plan


def compile_kernel() -> None:
    """Compile the simulator, or load it from the cache, so that later timings leave that out."""
    raise NotImplementedError


class Simulation:
    """One run of a plan, from empty queues. How the run is sliced does not change it.

    Args:
        seed, replication: together they choose the random streams. Each source and link has
            its own, keyed by its nodes' ids, so variants of a plan share random numbers.
        event_log, pcap: files to stream traces to. They are complete after `close`.

    Attributes:
        now: simulated time, s.
        hops, events: totals so far.
    """

    now: float
    hops: int
    events: int

    def __init__(
        self,
        plan: Plan,
        *,
        seed: int = 1,
        replication: int = 0,
        event_log: str | os.PathLike[str] | None = None,
        pcap: str | os.PathLike[str] | None = None,
    ) -> None:
        self.plan = plan
        raise NotImplementedError

    def run(self, duration: float, *, max_events: int | None = None) -> bool:
        """Simulate `duration` s more. False if `max_events` more events ended it sooner."""
        raise NotImplementedError

    def snapshot(self, *, detail: bool = True) -> Measurements:
        """Everything from time 0 to now. Without `detail`: no histograms or in-flight counts."""
        raise NotImplementedError

    def series(self, duration: float, intervals: int = 100) -> TimeSeries:
        """Simulate `duration` s more, and measure each of its equal `intervals`."""
        raise NotImplementedError

    def steer(
        self,
        *,
        rate: ArrayLike | None = None,
        power: ArrayLike | None = None,
        share: ArrayLike | None = None,
        loss: ArrayLike | None = None,
        bit_error_rate: ArrayLike | None = None,
        schedule: Schedule | None = None,
        routes: Routes | None = None,
        source_rate: ArrayLike | None = None,
        links_down: Iterable[int] | None = None,
        nodes_down: Iterable[str] | None = None,
    ) -> None:
        """Change the network from now on. Each argument replaces its whole earlier value."""
        raise NotImplementedError

    def close(self) -> None:
        """Finish the trace files."""
        raise NotImplementedError

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def simulate(plan: Plan, duration: float, *, warm_up: float = 0.0, seed: int = 1) -> Measurements:
    """Run `plan` for `warm_up` s, and then measure it for `duration` s."""
    simulation = Simulation(plan, seed=seed)
    simulation.run(warm_up)
    start = simulation.snapshot()
    simulation.run(duration)
    return simulation.snapshot() - start
