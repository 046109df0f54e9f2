"""The end of a packet that is not delivered."""

from packetsim.kernel.language import subroutine
from packetsim.kernel.log import DROPPED, log
from packetsim.kernel.pools import give_back
from packetsim.kernel.state import CAUSE_COUNT, NONE, RETRIES, World


@subroutine
def retire_if_done(world: World, number: int) -> None:
    """Free an end-to-end transfer once nothing refers to it; only then can it be called lost."""
    transfer = world.transfers[number]
    if transfer.settled and transfer.holds + transfer.copies == 0:
        if not transfer.received:
            world.flow_drops[world.packets[transfer.packet].flow * CAUSE_COUNT + RETRIES] += 1
        transfer.end_to_end = 0
        give_back(world.packets, world.packet_pool, transfer.packet)
        give_back(world.transfers, world.transfer_pool, number)


@subroutine
def drop(world: World, number: int, cause: int) -> None:
    packet = world.packets[number]
    log(world, DROPPED, packet, cause)
    world.route_drops[packet.route * CAUSE_COUNT + cause] += 1
    if packet.transfer == NONE:
        world.flow_drops[packet.flow * CAUSE_COUNT + cause] += 1
    else:
        world.transfers[packet.transfer].copies -= 1
        retire_if_done(world, packet.transfer)
    give_back(world.packets, world.packet_pool, number)
