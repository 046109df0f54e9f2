"""Poisson arrivals."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from packetsim.checks import Floats
from packetsim.kernel.language import kernel
from packetsim.kernel.state import Flow, World
from packetsim.kernel.streams import STEP, exponential
from packetsim.traffic.arrivals import Arrivals, FlowEnds, Start


@dataclass(frozen=True)
class Poisson(Arrivals):
    """Independent, exponential gaps."""

    name = "poisson"

    def start(self, flows: FlowEnds, draw: Callable[[], Floats]) -> Start:
        return Start(-np.log(draw()))

    @staticmethod
    @kernel
    def next_gap(world: World, flow: Flow, state: int) -> float:
        flow.gap_stream += STEP
        return exponential(flow.gap_stream)
