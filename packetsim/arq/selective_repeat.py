"""Selective repeat: each packet is acknowledged, and repeated, on its own."""

from dataclasses import dataclass

from packetsim.arq.protocol import Arq
from packetsim.kernel.language import kernel
from packetsim.kernel.pools import new_signal, push
from packetsim.kernel.state import Link, Signal, World


@dataclass(frozen=True, kw_only=True)
class SelectiveRepeat(Arq):
    """Repeat only the packets that time out. See `Arq` for the options."""

    name = "selective-repeat"

    @staticmethod
    @kernel
    def accepts(world: World, link: Link, transfer: int) -> bool:
        return True

    @staticmethod
    @kernel
    def acknowledge(world: World, link: Link, ack: Signal) -> None:
        world.transfers[ack.subject].settled = 1

    @staticmethod
    @kernel
    def time_out(world: World, link: Link, transfer: int) -> None:
        push(world.signals, link.repeats, new_signal(world, transfer, world.now))
