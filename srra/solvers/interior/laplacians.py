"""Compiled kernels for many weighted Laplacians of one graph, `LANES` commodities at a time.

Nodes are numbered in the order of elimination, and the commodity is the innermost index, so that
every loop over it is a few vector instructions. The factor's column for node n has its entries in
the rows `later[start[n]:start[n + 1]]`.
"""

import numpy as np
from numba import njit

from srra.arrays import Floats, Ints

LANES = 32
# A pivot is at least this part of the weight at its node. Otherwise a cluster of heavy edges that
# is barely tied to the destination has an inverse whose differences are all rounding noise.
_LEAST_PIVOT = 1e-13

_vectorised = njit(cache=True, nogil=True, fastmath={"reassoc", "contract"}, error_model="numpy")


@_vectorised
def factor(start: Ints, later: Ints, edges: Floats, ground: Floats) -> None:
    """Turn `edges` into the multipliers, and `ground` into the reciprocal pivots.

    `ground` is each node's weight towards the destination. Eliminating a node only adds weight
    between its neighbours, and a pivot is the sum of the weights that are left, so nothing cancels.
    """
    least, pivot, share = np.zeros(ground.shape), np.empty(LANES), np.empty(LANES)
    for node in range(len(ground)):
        for edge in range(start[node], start[node + 1]):
            for lane in range(LANES):
                least[node, lane] += _LEAST_PIVOT * edges[edge, lane]
                least[later[edge], lane] += _LEAST_PIVOT * edges[edge, lane]
    for node in range(len(ground)):
        for lane in range(LANES):
            pivot[lane] = 0.0
        for edge in range(start[node], start[node + 1]):
            for lane in range(LANES):
                pivot[lane] += edges[edge, lane]
        for lane in range(LANES):
            ground[node, lane] = max(ground[node, lane], least[node, lane] - pivot[lane])
            pivot[lane] += ground[node, lane]
            pivot[lane] = 1 / pivot[lane] if pivot[lane] > 0 else 0.0
        for edge in range(start[node], start[node + 1]):
            near = later[edge]
            for lane in range(LANES):
                share[lane] = edges[edge, lane] = edges[edge, lane] * pivot[lane]
                ground[near, lane] += share[lane] * ground[node, lane]
            joined = start[near]
            for other in range(edge + 1, start[node + 1]):
                while later[joined] != later[other]:
                    joined += 1
                for lane in range(LANES):
                    edges[joined, lane] += share[lane] * edges[other, lane]
        for lane in range(LANES):
            ground[node, lane] = pivot[lane]


@_vectorised
def invert(start: Ints, later: Ints, edges: Floats, pivots: Floats, inverse: Floats) -> None:
    """Fill `inverse`, of shape (node, node, lane), from the last node to the first."""
    nodes = len(pivots)
    for node in range(nodes - 1, -1, -1):
        row = inverse[node]
        for other in range(node, nodes):
            for lane in range(LANES):
                row[other, lane] = 0.0
        for edge in range(start[node], start[node + 1]):
            known = inverse[later[edge]]
            for other in range(node + 1, nodes):
                for lane in range(LANES):
                    row[other, lane] += edges[edge, lane] * known[other, lane]
        for lane in range(LANES):
            row[node, lane] = pivots[node, lane]
        for edge in range(start[node], start[node + 1]):
            for lane in range(LANES):
                row[node, lane] += edges[edge, lane] * row[later[edge], lane]
        for other in range(node + 1, nodes):
            for lane in range(LANES):
                inverse[other, node, lane] = row[other, lane]


@_vectorised
def substitute(start: Ints, later: Ints, edges: Floats, pivots: Floats, values: Floats) -> None:
    """Solve in place, for every group of lanes: the first index of the three arrays."""
    for group in range(len(values)):
        shares, known = edges[group], values[group]
        for node in range(len(known)):
            for edge in range(start[node], start[node + 1]):
                for lane in range(LANES):
                    known[later[edge], lane] += shares[edge, lane] * known[node, lane]
        for node in range(len(known) - 1, -1, -1):
            for lane in range(LANES):
                known[node, lane] *= pivots[group, node, lane]
            for edge in range(start[node], start[node + 1]):
                for lane in range(LANES):
                    known[node, lane] += shares[edge, lane] * known[later[edge], lane]


@_vectorised
def subtract_transfers(
    inverse: Floats, weights: Floats, tail: Ints, head: Ints, first: int, block: Floats
) -> None:
    """Subtract Σ Θ·Aᵀ·inverse·A·Θ from a panel: the lower triangle's columns from link `first`."""
    links, nodes = len(tail), inverse.shape[1]
    potential, column = np.empty((nodes, LANES)), np.empty(links)
    for group in range(len(inverse)):
        weight = weights[group]
        for link in range(first, min(first + block.shape[1], links)):
            at_tail, at_head = inverse[group, tail[link]], inverse[group, head[link]]
            for node in range(nodes):
                for lane in range(LANES):
                    drop = at_tail[node, lane] - at_head[node, lane]
                    potential[node, lane] = weight[link, lane] * drop
            for other in range(link, links):
                total = 0.0
                for lane in range(LANES):
                    drop = potential[tail[other], lane] - potential[head[other], lane]
                    total += weight[other, lane] * drop
                column[other] = total
            for other in range(link, links):
                block[other - first, link - first] -= column[other]
