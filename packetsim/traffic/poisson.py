"""Poisson arrivals."""

from dataclasses import dataclass

from packetsim.traffic.arrivals import Arrivals


@dataclass(frozen=True)
class Poisson(Arrivals):
    """Independent, exponential gaps."""

    name = "poisson"
