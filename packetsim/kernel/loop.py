"""The event loop, and the one function that Python calls."""

from packetsim.kernel.control import arm_all, read_clocks, resume, suspend, take_census
from packetsim.kernel.forwarding import forward
from packetsim.kernel.language import bits_of, kernel, subroutine, viewer
from packetsim.kernel.link import end_transmission, handle_signal
from packetsim.kernel.sessions import handle_session, submit
from packetsim.kernel.source import generate
from packetsim.kernel.state import NONE, World

ADVANCE, READ_CLOCKS, TAKE_CENSUS, SUSPEND, RESUME, ARM_ALL = range(6)

_world_at = viewer(World)


@kernel
def _handle(world: World, timer: int) -> int:
    """Handle one event. The result is the first of the packets that it brings to nodes."""
    number = timer - world.flow_count
    if number < 0:
        packet = generate(world, world.flows[timer])
        if not world.end_to_end:
            return packet
        submit(world, world.sessions[timer], packet)
    elif number < world.link_count:
        return end_transmission(world, world.links[number])
    elif number < world.link_count * (1 + world.signalling):
        handle_signal(world, world.links[number - world.link_count])
    else:
        handle_session(world, world.sessions[number - world.link_count * (1 + world.signalling)])
    packet = world.released.head
    world.released.head = world.released.tail = NONE
    return packet


@subroutine
def _advance(world: World) -> None:
    """Run to the horizon or to the event limit, which is also how the kernel calls for Python."""
    while world.events < world.event_limit and world.tree[1] < world.horizon:
        world.events += 1
        packet = _handle(world, bits_of(world.tree[1]) & world.number_mask)
        while packet != NONE:
            following = world.packets[packet].next
            forward(world, packet)
            packet = following


@subroutine
def _obey(world: World, command: int) -> None:
    if command == ADVANCE:
        _advance(world)
    elif command == READ_CLOCKS:
        read_clocks(world)
    elif command == TAKE_CENSUS:
        take_census(world)
    elif command == SUSPEND:
        suspend(world)
    elif command == RESUME:
        resume(world)
    elif command == ARM_ALL:
        arm_all(world)


def execute(address: int, command: int) -> None:
    _obey(_world_at(address)[0], command)
