"""The same rates with the fewest hops: a minimum-cost flow for one commodity at a time.

The residual graph has two arcs for link l: arc 2l along it, and arc 2l + 1 that takes flow back.
Node n's arcs are `arcs[start[n]:start[n + 1]]`, and arc a leads to `head[a]`.
"""

import numpy as np
from numba import njit

from srra.arrays import Floats, Ints
from srra.network import Network

# A hop costs _HOP, and every arc 1 more, so that the shortest paths form an acyclic graph.
_HOP = 1 << 24
_FAR = 1 << 60
# Spare room below this part of a commodity's rate is a solver's slack, and would only breed dust.
_WORTH_USING = 1e-4
_ROUNDING = 1e-12


def lean_flows(
    network: Network, flows: Floats, supply: Floats, destination: Ints, room: Floats
) -> Floats:
    """Flows for `supply` with less traffic in all, that add none to a link beyond its room.

    `room` has shape (commodity, link), and is 0 where a commodity may not go.
    """
    tail = np.column_stack([network.source, network.target]).ravel()
    head = np.column_stack([network.target, network.source]).ravel()
    arcs = np.argsort(tail, kind="stable")
    start = np.searchsorted(tail[arcs], np.arange(network.node_count + 1))
    lean = flows.copy()
    # The second round takes up the room that later commodities freed in the first.
    for _ in range(2):
        _reroute_each(start, arcs, head, lean, supply, destination, room)
    return lean


@njit(cache=True, inline="always")
def _cost(arc: int) -> int:
    return 1 - _HOP if arc & 1 else 1 + _HOP


@njit(cache=True)
def _distances(start: Ints, arcs: Ints, head: Ints, residual: Floats, sink: int) -> Ints:
    """Bellman-Ford with a queue, from the sink backwards."""
    nodes = len(start) - 1
    distance = np.full(nodes, _FAR)
    queue, queued = np.empty(nodes, np.int64), np.zeros(nodes, np.bool_)
    distance[sink], queue[0] = 0, sink
    first, last = 0, 1
    while first < last:
        node = queue[first % nodes]
        first += 1
        queued[node] = False
        for position in range(start[node], start[node + 1]):
            sender, arc = head[arcs[position]], arcs[position] ^ 1
            if residual[arc] > 0 and distance[node] + _cost(arc) < distance[sender]:
                distance[sender] = distance[node] + _cost(arc)
                if not queued[sender]:
                    queued[sender], queue[last % nodes] = True, sender
                    last += 1
    return distance


@njit(cache=True)
def _augment(residual: Floats, path: Ints, wanted: float) -> float:
    amount = wanted
    for arc in path:
        amount = min(amount, residual[arc])
    for arc in path:
        left = residual[arc] - amount
        residual[arc] = left if left > _ROUNDING * amount else 0.0
        residual[arc ^ 1] += amount
    return amount


@njit(cache=True)
def _blocking_flow(
    start: Ints, arcs: Ints, head: Ints, residual: Floats, unsent: Floats, sink: int
) -> bool:
    """Send from every source along shortest paths until they are full; whether any was found."""
    distance = _distances(start, arcs, head, residual, sink)
    cursor = start.copy()
    path = np.empty(len(unsent), np.int64)
    moved = False
    for origin in range(len(unsent)):
        node, depth = origin, 0
        while unsent[origin] > 0 and cursor[origin] < start[origin + 1]:
            if node == sink:
                unsent[origin] -= _augment(residual, path[:depth], unsent[origin])
                node, depth, moved = origin, 0, True
            elif cursor[node] == start[node + 1]:
                depth -= 1
                node = head[path[depth] ^ 1]
                cursor[node] += 1
            else:
                arc = arcs[cursor[node]]
                if residual[arc] > 0 and distance[node] == distance[head[arc]] + _cost(arc):
                    path[depth] = arc
                    node, depth = head[arc], depth + 1
                else:
                    cursor[node] += 1
    return moved


@njit(cache=True)
def _reroute_each(
    start: Ints,
    arcs: Ints,
    head: Ints,
    flows: Floats,
    supply: Floats,
    destination: Ints,
    room: Floats,
) -> None:
    links = flows.shape[1]
    traffic = np.zeros(links)
    for flow in flows:
        for link in range(links):
            traffic[link] += flow[link]
    for commodity in range(len(flows)):
        flow, unsent = flows[commodity], supply[commodity].copy()
        threshold = _WORTH_USING * unsent.sum()
        residual = np.zeros(2 * links)
        for link in range(links):
            spare = room[commodity, link] - traffic[link]
            residual[2 * link] = flow[link] + (spare if spare > threshold else 0.0)
        while _blocking_flow(start, arcs, head, residual, unsent, destination[commodity]):
            pass
        # Rounding can crowd out a source that is minute beside the others; then nothing changes.
        served = True
        for node in range(len(unsent)):
            served &= unsent[node] <= 1e-9 * supply[commodity, node]
        if served:
            for link in range(links):
                traffic[link] += residual[2 * link + 1] - flow[link]
                flow[link] = residual[2 * link + 1]
