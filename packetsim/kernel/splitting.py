"""Choosing among the entries of a junction: the `choices` routes from `first` on."""

import numpy as np

from packetsim.kernel.language import kernel, select, subroutine
from packetsim.kernel.state import EVEN_WEIGHT, NO_ALIAS, WEIGHT_BITS, Packet, World
from packetsim.kernel.streams import MULTIPLIER, STEP


@kernel
def choose_by_tag(world: World, first: int, choices: int, packet: Packet) -> int:
    """Walker's alias method: pick an entry evenly, then keep it or take its alias."""
    packet.tag = packet.tag * MULTIPLIER + STEP
    draw = int(np.int64(packet.tag >> (64 - WEIGHT_BITS))) * choices
    picked = first + (draw >> WEIGHT_BITS)
    branch = world.branches[picked]
    return select(draw & (EVEN_WEIGHT - 1) < branch.weight, picked, branch.alias)


@subroutine
def choose_by_credit(world: World, first: int, choices: int, size: int) -> int:
    """Smooth weighted round-robin, by bytes: every link earns its part, and the richest pays."""
    richest, most, earned = first, -np.inf, 0.0
    for choice in range(first, first + choices):
        route, part = world.routes[choice], float(world.branches[choice].weight) * size
        route.credit += part
        earned += part
        if part > 0 and route.credit > most:
            richest, most = choice, route.credit
    world.routes[richest].credit -= earned
    return richest


@subroutine
def _extreme(world: World, first: int, choices: int, sign: int) -> int:
    """Of the entries with no alias yet, that with the greatest `sign` × weight."""
    best = -1
    for choice in range(first, first + choices):
        branch = world.branches[choice]
        if branch.alias == NO_ALIAS and (
            best < 0 or sign * branch.weight > sign * world.branches[best].weight
        ):
            best = choice
    return best


@kernel
def _even_out(world: World, first: int, choices: int) -> None:
    """Top up the lightest entry from the heaviest, until all are even."""
    for left in range(choices):
        lightest = _extreme(world, first, choices, -1)
        light = world.branches[lightest]
        light.alias = lightest
        if left < choices - 1:
            light.alias = _extreme(world, first, choices, 1)
            world.branches[light.alias].weight -= EVEN_WEIGHT - light.weight


@kernel
def build_aliases(world: World) -> None:
    """For each junction that packets can reach, and that has new weights."""
    for number in range(world.route_count):
        route = world.routes[number]
        if route.onward >= 0 and world.branches[route.onward].alias == NO_ALIAS:
            _even_out(world, route.onward, route.choices)
