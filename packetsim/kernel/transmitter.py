"""Putting bytes on the air, and taking packets from the queue to do so."""

from packetsim.kernel.collisions import detect_collisions
from packetsim.kernel.language import kernel, prefetch, subroutine
from packetsim.kernel.log import DEQUEUED, log
from packetsim.kernel.pools import pop
from packetsim.kernel.slots import airtime_at, fit_into_slots
from packetsim.kernel.state import INTACT, NEVER, NONE, Link, World
from packetsim.kernel.timers import set_timer


@subroutine
def _place_transmission(world: World, link: Link, size: float) -> None:
    """The general case: the link has no capacity, has rivals, or must wait for a slot."""
    link.begin = world.now
    if link.byte_time == NEVER:
        link.unsent_bytes = size
        link.airtime = 0.0
        link.due = NEVER
        return
    if link.frame > 0:
        fit_into_slots(world, link)
    if link.rival_count > 0:
        link.slot_end = -NEVER  # so that the next transmission comes here too
        detect_collisions(world, link)


@kernel
def transmit(world: World, link: Link, size: float) -> None:
    """Start to send `size` bytes. The caller then sets the link's timer."""
    link.airtime = size * link.byte_time
    link.due = world.now + link.airtime
    if not link.due <= link.slot_end:
        _place_transmission(world, link, size)


@subroutine
def arm(world: World, link: Link) -> None:
    set_timer(world, link.timer, link.due)


@kernel
def fall_idle(link: Link) -> None:
    link.sending = link.transfer = NONE
    link.due = NEVER


@subroutine
def airtime_left(world: World, link: Link) -> float:
    """Of the transmission under way."""
    left = airtime_at(world, link, link.due) - airtime_at(world, link, world.now)
    return min(max(left, 0.0), link.airtime)


@subroutine
def break_off(world: World, link: Link) -> None:
    """Stop in the middle of a transmission, and note what is left of it."""
    if link.due < NEVER:
        left = airtime_left(world, link)
        link.busy_time += link.airtime - left
        link.unsent_bytes = left / link.byte_time
        link.due = NEVER
    if link.frame > 0:
        link.slot_end = -NEVER
    if link.collision_at >= world.now:
        link.collision_at = NEVER


@kernel
def _is_full(world: World, link: Link) -> bool:
    return link.waiting >= world.buffer or link.room < world.mean_size


@kernel
def note_if_full(world: World, link: Link) -> None:
    if _is_full(world, link) and not link.full:
        link.full = 1
        link.full_area -= world.now


@kernel
def dequeue(world: World, link: Link) -> int:
    number = pop(world.packets, link.queue)
    prefetch(world.packets[link.queue.head])
    packet = world.packets[number]
    link.waiting -= 1
    link.room += packet.size + world.header
    link.queue_area += world.now
    if link.full and not _is_full(world, link):
        link.full = 0
        link.full_area += world.now
    log(world, DEQUEUED, packet, INTACT)
    return number
