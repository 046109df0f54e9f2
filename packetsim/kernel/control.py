"""What Python asks for between slices: readings, a census, and a pause in which to steer."""

from packetsim.kernel.drops import drop
from packetsim.kernel.language import kernel, subroutine
from packetsim.kernel.link import arm_signals
from packetsim.kernel.pools import consume_signal, give_back, pop
from packetsim.kernel.sessions import arm_session
from packetsim.kernel.splitting import build_aliases, choose_ahead
from packetsim.kernel.state import DOWN, NEVER, NONE, Line, Link, World
from packetsim.kernel.timers import set_timer
from packetsim.kernel.transmitter import airtime_left, arm, break_off, dequeue, fall_idle, transmit
from packetsim.kernel.window import stall_so_far


@kernel
def read_clocks(world: World) -> None:
    """Add the transmissions and stalls under way to copies of the links' totals."""
    for number in range(world.link_count):
        link = world.links[number]
        link.busy_time_so_far = link.busy_time
        if link.due < NEVER:
            link.busy_time_so_far += link.airtime - airtime_left(world, link)
        link.arq_idle_time_so_far = link.arq_idle_time + stall_so_far(world, link)


@subroutine
def _count(world: World, number: int) -> None:
    if number > NONE:
        packet = world.packets[number]
        world.route_census[packet.route] += 1
        world.flow_census[packet.flow] += packet.transfer == NONE


@subroutine
def _count_line(world: World, line: Line) -> None:
    number = line.head
    while number != NONE:
        _count(world, number)
        number = world.packets[number].next


@kernel
def _count_link(world: World, link: Link) -> None:
    _count(world, link.sending)
    _count_line(world, link.queue)
    signal = link.wire.head
    while signal != NONE:
        _count(world, -world.signals[signal].subject)
        signal = world.signals[signal].next
    transfer = link.window.head
    while transfer != NONE:
        _count(world, world.transfers[transfer].packet)
        transfer = world.transfers[transfer].next


@kernel
def take_census(world: World) -> None:
    """Count the packets in flight by finding each one, without the help of any counter."""
    for number in range(world.link_count):
        _count_link(world, world.links[number])
    if world.end_to_end:
        for number in range(world.flow_count):
            _count_line(world, world.sessions[number].backlog)
        for number in range(world.transfer_count):
            transfer = world.transfers[number]
            if transfer.end_to_end and not transfer.received:
                _count(world, transfer.packet)


@kernel
def suspend(world: World) -> None:
    """Close the links' accounts, before their rates or slots change."""
    for number in range(world.link_count):
        link = world.links[number]
        break_off(world, link)
        link.arq_idle_time += stall_so_far(world, link)
        if link.stalled_since < NEVER:
            link.stalled_since = world.now


@subroutine
def _clear(world: World, line: Line) -> None:
    while line.head != NONE:
        subject = consume_signal(world, line)
        if subject < 0:
            drop(world, -subject, DOWN)


@kernel
def _lose_everything(world: World, link: Link) -> None:
    if link.sending > NONE:
        drop(world, link.sending, DOWN)
    while link.waiting > 0:
        drop(world, dequeue(world, link), DOWN)
    _clear(world, link.wire)
    _clear(world, link.acks)
    _clear(world, link.timeouts)
    _clear(world, link.repeats)
    while link.window.head != NONE:
        transfer = pop(world.transfers, link.window)
        if world.transfers[transfer].packet != NONE:
            drop(world, world.transfers[transfer].packet, DOWN)
        give_back(world.transfers, world.transfer_pool, transfer)
    link.base = link.expected = NONE
    link.failures = 0
    link.stalled_since = link.collision_at = NEVER
    fall_idle(link)


@kernel
def resume(world: World) -> None:
    """Send the rest of each suspended transmission at its new rate, and route by the new ratios."""
    if not world.round_robin:
        build_aliases(world)
    for number in range(1, world.packet_count):
        choose_ahead(world, world.packets[number])
    for number in range(world.link_count):
        link = world.links[number]
        if link.down:
            _lose_everything(world, link)
        elif link.sending != NONE:
            transmit(world, link, link.unsent_bytes)


@kernel
def arm_all(world: World) -> None:
    """Fill an empty tree."""
    for number in range(world.flow_count):
        set_timer(world, number, world.flows[number].due)
        if world.end_to_end:
            arm_session(world, world.sessions[number])
    for number in range(world.link_count):
        arm(world, world.links[number])
        if world.signalling:
            arm_signals(world, world.links[number])
