"""A link's events: a packet joins its queue, a transmission ends, a signal falls due."""

from packetsim.kernel.drops import drop
from packetsim.kernel.language import kernel, prefetch, subroutine
from packetsim.kernel.log import DEQUEUED, ENQUEUED, LOST, log
from packetsim.kernel.loss import fate_of_attempt
from packetsim.kernel.pools import consume_signal, new_signal, push
from packetsim.kernel.state import (
    ACK_TURN,
    BUFFER,
    DOWN,
    INTACT,
    NEVER,
    NONE,
    RETRIES,
    Line,
    Link,
    World,
)
from packetsim.kernel.timers import set_timer
from packetsim.kernel.transmitter import arm, dequeue, fall_idle, note_if_full, transmit
from packetsim.kernel.window import (
    end_attempt,
    expire,
    receive_ack,
    receive_frame,
    send_from_window,
    slide,
    window_is_open,
)


@kernel
def _is_windowed(world: World, link: Link) -> bool:
    """Asking the world first lets the loop for plain plans drop the test."""
    return world.signalling != 0 and link.windowed != 0


@kernel
def _send(world: World, link: Link, number: int) -> None:
    packet = world.packets[number]
    link.sending = number
    transmit(world, link, float(packet.size + world.header))


@kernel
def _send_next(world: World, link: Link) -> None:
    if _is_windowed(world, link):
        send_from_window(world, link)
    elif link.waiting == 0:
        fall_idle(link)
    else:
        _send(world, link, dequeue(world, link))
    set_timer(world, link.timer, link.due)


@kernel
def _can_send_at_once(world: World, link: Link) -> bool:
    return link.sending == NONE and link.waiting == 0 and window_is_open(world, link)


@kernel
def enqueue(world: World, link: Link, number: int) -> None:
    """Drop-tail. A packet that need not wait needs no room."""
    packet = world.packets[number]
    size = packet.size + world.header
    full = (link.waiting >= world.buffer) | (link.room < size)
    if link.down or (full and not _can_send_at_once(world, link)):
        drop(world, number, DOWN if link.down else BUFFER)
        return
    log(world, ENQUEUED, packet, INTACT)
    if link.sending == NONE and not _is_windowed(world, link):
        note_if_full(world, link)  # as a buffer with no room always is
        log(world, DEQUEUED, packet, INTACT)
        _send(world, link, number)
        set_timer(world, link.timer, link.due)
        return
    push(world.packets, link.queue, number)
    link.waiting += 1
    link.room -= size
    link.queue_area -= world.now
    note_if_full(world, link)
    if _is_windowed(world, link) and link.sending == NONE:
        send_from_window(world, link)
        arm(world, link)


@kernel
def _first_due(world: World, line: Line) -> float:
    return NEVER if line.head == NONE else world.signals[line.head].due


@kernel
def _next_signal(world: World, link: Link) -> float:
    feedback = min(_first_due(world, link.acks), _first_due(world, link.timeouts))
    return min(_first_due(world, link.wire), feedback)


@subroutine
def arm_signals(world: World, link: Link) -> None:
    set_timer(world, link.timer + world.link_count, _next_signal(world, link))


@subroutine
def _repeat_or_drop(world: World, link: Link, fate: int) -> bool:
    """After a loss that the sender learns of at once. Whether it sends the packet again."""
    packet = world.packets[link.sending]
    if world.has_arq:
        log(world, LOST, packet, fate)
        if link.failures < world.max_retries:
            link.failures += 1
            transmit(world, link, float(packet.size + world.header))
            arm(world, link)
            return True
    drop(world, link.sending, RETRIES if world.has_arq else fate)
    return False


@subroutine
def _put_on_wire(world: World, link: Link, packet: int) -> None:
    was_empty = link.wire.head == NONE
    push(world.signals, link.wire, new_signal(world, -packet, world.now + link.delay))
    if was_empty:
        arm_signals(world, link)


@subroutine
def _end_windowed_transmission(world: World, link: Link) -> None:
    if link.transfer == ACK_TURN:
        link.collision_at = NEVER
        fall_idle(link)
    else:
        end_attempt(world, link)
        arm_signals(world, link)
    if link.sending == NONE:
        send_from_window(world, link)
    arm(world, link)


@kernel
def end_transmission(world: World, link: Link) -> int:
    """The packet that has now reached the far node, if one has."""
    onward = world.links[world.packets[max(link.sending, NONE)].next_link]
    prefetch(onward)
    prefetch(onward.queue)
    world.now = link.due
    link.busy_time += link.airtime
    if world.signalling and link.transfer != NONE:
        _end_windowed_transmission(world, link)
        return NONE
    link.attempts += 1
    packet = link.sending
    if link.unreliable:
        fate = fate_of_attempt(link, world.packets[packet].size + world.header)
        if fate != INTACT:
            if _repeat_or_drop(world, link, fate):
                return NONE
            packet = NONE
        link.failures = 0
    _send_next(world, link)
    if world.signalling and link.delay > 0 and packet != NONE:
        _put_on_wire(world, link, packet)
        return NONE
    return packet


@subroutine
def handle_signal(world: World, link: Link) -> None:
    """On a tie a frame comes first, then an acknowledgement, and a timeout last."""
    due = _next_signal(world, link)
    world.now = max(world.now, due)
    if _first_due(world, link.wire) == due:
        if world.signals[link.wire.head].subject < 0:
            push(world.packets, world.released, -consume_signal(world, link.wire))
        else:
            receive_frame(world, link)
    elif _first_due(world, link.acks) == due:
        receive_ack(world, link)
    else:
        expire(world, link)
    if link.windowed:
        slide(world, link)
        if link.sending == NONE:
            send_from_window(world, link)
            arm(world, link)
    arm_signals(world, link)
