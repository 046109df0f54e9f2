"""Making flows loop-free, and passing rates over them in topological order.

`flows` has shape (commodity, link) and `supply` (commodity, node). `order` lists each commodity's
nodes so that every node comes after all those that it sends to.
"""

import numpy as np
from numba import njit

from srra.arrays import Floats, Ints

_NEW, _ON_PATH, _DONE = 0, 1, 2


@njit(cache=True)
def _cancel(flow: Floats, cycle: Ints) -> int:
    """Take the cycle's least flow off all its links; the position of the first that empties."""
    weakest = 0
    for position in range(len(cycle)):
        if flow[cycle[position]] < flow[cycle[weakest]]:
            weakest = position
    amount = flow[cycle[weakest]]
    for link in cycle:
        flow[link] -= amount
    return weakest


@njit(cache=True)
def _search(start: Ints, outgoing: Ints, target: Ints, flow: Floats, order: Ints) -> None:
    """Depth-first search of one commodity that cancels each cycle it closes."""
    nodes = len(order)
    state = np.zeros(nodes, np.int64)
    cursor = start.copy()
    depth_of = np.zeros(nodes, np.int64)
    path_nodes, path_links = np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    finished = 0
    for root in range(nodes):
        if state[root] == _DONE:
            continue
        depth, path_nodes[0] = 0, root
        while depth >= 0:
            node = path_nodes[depth]
            state[node], depth_of[node] = _ON_PATH, depth
            if cursor[node] == start[node + 1]:
                state[node], order[finished] = _DONE, node
                finished += 1
                depth -= 1
                continue
            link = path_links[depth] = outgoing[cursor[node]]
            ahead = target[link]
            if flow[link] <= 0 or state[ahead] == _DONE:
                cursor[node] += 1
            elif state[ahead] == _NEW:
                depth += 1
                path_nodes[depth] = ahead
            else:
                broken = depth_of[ahead] + _cancel(flow, path_links[depth_of[ahead] : depth + 1])
                while depth > broken:
                    state[path_nodes[depth]] = _NEW
                    depth -= 1


@njit(cache=True)
def cancel_cycles(start: Ints, outgoing: Ints, target: Ints, flows: Floats) -> Ints:
    """Remove every cycle from `flows`, in place, and return their `order`."""
    order = np.empty((len(flows), len(start) - 1), np.int64)
    for commodity in range(len(flows)):
        _search(start, outgoing, target, flows[commodity], order[commodity])
    return order


@njit(cache=True)
def back_pressure(
    start: Ints, outgoing: Ints, target: Ints, flows: Floats, order: Ints, inflow: Floats
) -> Floats:
    """Trim `flows` in place until no node takes in more than it sends on.

    `inflow` is all that each node takes in, its supply included, and 0 at the destination.
    Returns the part of it that each node keeps.
    """
    kept = np.ones(inflow.shape)
    for commodity in range(len(flows)):
        for node in order[commodity]:
            sent = 0.0
            for link in outgoing[start[node] : start[node + 1]]:
                flows[commodity, link] *= kept[commodity, target[link]]
                sent += flows[commodity, link]
            if sent < inflow[commodity, node]:
                kept[commodity, node] = sent / inflow[commodity, node]
    return kept


@njit(cache=True)
def forward(
    start: Ints,
    outgoing: Ints,
    target: Ints,
    flows: Floats,
    order: Ints,
    supply: Floats,
    dust: float,
) -> Floats:
    """The exactly conserved flows that carry `supply` in the proportions of `flows`.

    A link with less than `dust` of its node's outflow gets nothing. No node is stranded by that,
    since its largest link is never dust.
    """
    routed = np.zeros(flows.shape)
    arriving = supply.copy()
    for commodity in range(len(flows)):
        flow = flows[commodity]
        for node in order[commodity, ::-1]:
            own = outgoing[start[node] : start[node + 1]]
            total = kept = 0.0
            for link in own:
                total += flow[link]
            for link in own:
                if flow[link] > dust * total:
                    kept += flow[link]
            for link in own:
                if flow[link] > dust * total:
                    routed[commodity, link] = arriving[commodity, node] * (flow[link] / kept)
                    arriving[commodity, target[link]] += routed[commodity, link]
    return routed
