"""Finding out when conflicting links are on the air together."""

from packetsim.kernel.language import kernel, subroutine
from packetsim.kernel.slots import slot_after
from packetsim.kernel.state import NEVER, Link, World


@kernel
def _first_overlap(world: World, link: Link, rival: Link) -> float:
    """The first moment at which both transmissions are under way and both links in a slot."""
    tolerance = min(link.tolerance, rival.tolerance)
    time = max(link.begin, rival.begin)
    stop = min(link.due, rival.due)
    if min(link.longest_slot, rival.longest_slot) <= tolerance:
        return NEVER
    while time + tolerance < stop:
        start, end = slot_after(world, link, time)
        rival_start, rival_end = slot_after(world, rival, time)
        time = max(time, max(start, rival_start))
        first_end = min(end, rival_end)
        if time + tolerance < min(first_end, stop):
            return time
        time += tolerance
    return NEVER


@subroutine
def detect_collisions(world: World, link: Link) -> None:
    """Mark the link's new transmission, and each rival's that it will overlap."""
    for index in range(link.first_rival, link.first_rival + link.rival_count):
        rival = world.links[world.rivals[index]]
        if rival.due < NEVER and max(link.collision_at, rival.collision_at) == NEVER:
            moment = _first_overlap(world, link, rival)
            link.collision_at = min(link.collision_at, moment)
            rival.collision_at = min(rival.collision_at, moment)
