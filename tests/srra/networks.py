"""Small problems with known answers, for the tests of `srra`."""

import networkx as nx
import numpy as np

import srra

METHODS = ["auto", "conic"]


def line(links, capacity=1e6):
    return srra.Network.from_links([(k, k + 1) for k in range(links)], capacity=capacity)


def long_and_short_flows(network, **terms):
    """One flow over the whole line, then one over each link."""
    last = network.link_count
    return srra.Demands.between(network, [(0, last), *((k, k + 1) for k in range(last))], **terms)


def diamond(**values):
    """Two disjoint two-hop paths from s to t."""
    return srra.Network.from_links([("s", "a"), ("a", "t"), ("s", "b"), ("b", "t")], **values)


def radio_mesh(seed, nodes=10):
    """A connected mesh in SI units, with signal-to-noise ratios of a few to a few thousand."""
    rng = np.random.default_rng(seed)
    graph = nx.connected_watts_strogatz_graph(nodes, 4, 0.3, seed=seed).to_directed()
    for *_, data in graph.edges(data=True):
        data.update(gain=10 ** rng.uniform(-11, -8), noise=2e-20)
    network = srra.Network.from_graph(graph)
    ends = [0, nodes // 3, 2 * nodes // 3]
    pairs = [(a, b) for a in ends for b in ends if a != b]
    return network, srra.Demands.between(network, pairs, rate=2e6)
