"""Go-back-N: the receiver takes packets only in order, and a timeout repeats the whole window."""

from dataclasses import dataclass

from packetsim.arq.protocol import Arq


@dataclass(frozen=True, kw_only=True)
class GoBackN(Arq):
    """On a timeout, break off and start again from the oldest packet. See `Arq`."""

    name = "go-back-n"
