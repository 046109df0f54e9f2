"""Selective repeat: each packet is acknowledged, and repeated, on its own."""

from dataclasses import dataclass

from packetsim.arq.protocol import Arq


@dataclass(frozen=True, kw_only=True)
class SelectiveRepeat(Arq):
    """Repeat only the packets that time out. See `Arq` for the options."""

    name = "selective-repeat"
