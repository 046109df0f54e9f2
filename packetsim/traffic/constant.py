"""Constant-rate arrivals."""

from dataclasses import dataclass

from packetsim.checks import number
from packetsim.traffic.arrivals import Arrivals


@dataclass(frozen=True, kw_only=True)
class Constant(Arrivals):
    """One packet in each period, from a random phase.

    Attributes:
        wander: the most that a gap differs from the period, as a fraction of it. The phase
            wanders within one period, so the rate is exact. Perfect clocks (0) lock phase,
            and then one of several equal sources takes every free place of a full queue.
    """

    name = "constant"

    wander: float = 0.02

    def __post_init__(self) -> None:
        number("arrivals.wander", self.wander, 0.0, 0.5)
