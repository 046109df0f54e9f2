"""On-off arrivals, with exponential or Pareto periods."""

from dataclasses import dataclass

from packetsim.checks import number
from packetsim.traffic.arrivals import Arrivals


@dataclass(frozen=True, kw_only=True)
class OnOff(Arrivals):
    """Evenly spaced packets at `rate / duty` while on, and none while off.

    Attributes:
        burst: mean packets in an on period.
        duty: fraction of the time that a source is on.
        shape: Pareto shape of both periods, above 1; below 2 their variance is infinite.
            By default they are exponential.
    """

    name = "on-off"

    burst: float = 10.0
    duty: float = 0.5
    shape: float | None = None

    def __post_init__(self) -> None:
        number("arrivals.burst", self.burst, 1.0)
        number("arrivals.duty", self.duty, 1e-9, 1.0)
        if self.shape is not None:
            number("arrivals.shape", self.shape, 1.01)
