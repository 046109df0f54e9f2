"""The event loop, and the one function that Python calls."""

from packetsim.kernel.control import arm_all, read_clocks, resume, suspend, take_census
from packetsim.kernel.forwarding import forward
from packetsim.kernel.language import kernel, prefetch, select, subroutine, viewer
from packetsim.kernel.link import end_transmission, handle_signal
from packetsim.kernel.sessions import handle_session, submit
from packetsim.kernel.source import generate
from packetsim.kernel.state import NONE, World
from packetsim.kernel.timers import timer_of
from packetsim.traffic import ARRIVALS

ADVANCE, READ_CLOCKS, TAKE_CENSUS, SUSPEND, RESUME, ARM_ALL = range(6)
LINKS_IN_CACHE = 512  # with their packets, about what a second-level cache holds

_POISSON = list(ARRIVALS).index("poisson")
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


@kernel
def _look_ahead(world: World, timer: int) -> None:
    """Large networks do not fit the cache, so fetch what the coming events will need.

    The new winner of this timer's quarter of the tree comes up in a few events: fetch its link.
    The next event's link was fetched in that way: fetch what it points to. For a timer that is
    no link's the addresses are useless, which does a prefetch no harm.
    """
    later = world.tree[(world.first_leaf + timer) >> world.quarter_shift]
    link = world.links[timer_of(world, later) - world.flow_count]
    prefetch(link)
    prefetch(link.queue)
    number = timer_of(world, world.tree[1]) - world.flow_count
    link = world.links[select((number >= 0) & (number < world.link_count), number, 0)]
    prefetch(world.packets[link.sending])
    prefetch(world.packets[link.queue.head])


@kernel
def _run(world: World) -> None:
    """Run to the horizon or to the event limit, which is also how the kernel calls for Python."""
    while world.events < world.event_limit and world.tree[1] < world.horizon:
        world.events += 1
        timer = timer_of(world, world.tree[1])
        packet = _handle(world, timer)
        if world.link_count > LINKS_IN_CACHE:
            _look_ahead(world, timer)
        while packet != NONE:
            following = world.packets[packet].next
            world.packets[packet].next = NONE  # from here each goes its own way
            forward(world, packet)
            packet = following


@kernel
def _is_plain(world: World) -> bool:
    """Whether the options that every event would ask about have their defaults."""
    return not (
        world.logging
        or world.signalling
        or world.end_to_end
        or world.round_robin
        or world.hashing
        or world.subflows != 1
        or world.arrivals != _POISSON
        or world.mix_count
        or world.size_scale > 0
    )


@subroutine
def _advance_with_options(world: World) -> None:
    _run(world)


@subroutine
def _advance(world: World) -> None:
    """The loop is compiled twice: where the settings are known, the tests of them fall away."""
    if _is_plain(world):
        _run(world)
    else:
        _advance_with_options(world)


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
