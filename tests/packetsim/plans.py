"""Small plans, and the checks that every run must pass."""

from itertools import pairwise

import networkx as nx
import numpy as np
from scipy import stats

from packetsim import Links, Plan, Routes, Simulation, Sources

RATE = 8000.0  # bit/s: a default packet takes one second, so that times are in packet times


def chain(loads, hops=1, link=None, **options):
    """Sources of these `loads` at the start of a chain of equal links."""
    nodes, loads = [f"n{k}" for k in range(hops + 1)], np.atleast_1d(loads)
    return Plan(
        Links(nodes[:-1], nodes[1:], **{"rate": RATE, **(link or {})}),
        Routes(nodes[-1:], 0, np.arange(hops), 1.0),
        Sources(nodes[:1] * loads.size, 0, loads * RATE),
        **options,
    )


def star(loads, link=None, **options):
    """A hub with a link and a flow to each of its neighbours."""
    leaves = [f"leaf{k}" for k in range(len(loads))]
    each = np.arange(len(loads))
    return Plan(
        Links(["hub"] * len(leaves), leaves, **{"rate": RATE, **(link or {})}),
        Routes(leaves, each, each, 1.0),
        Sources(["hub"] * len(leaves), each, np.asarray(loads) * RATE),
        **options,
    )


def parallel(ratios, load, link=None, **options):
    """One flow, split over parallel links."""
    count = len(ratios)
    return Plan(
        Links(["a"] * count, ["b"] * count, **{"rate": RATE, **(link or {})}),
        Routes(["b"], 0, np.arange(count), ratios),
        Sources(["a"], 0, load * RATE),
        **options,
    )


def grid(load=0.3, link=None, **options):
    """Four flows that cross a 3 x 3 grid, each over many paths."""
    graph = nx.grid_2d_graph(3, 3)
    for name, value in {"rate": RATE, **(link or {})}.items():
        nx.set_edge_attributes(graph, value, name)
    corners = [(0, 0), (0, 2), (2, 2), (2, 0)]
    demands = {(corners[k], corners[k - 2]): load * RATE for k in range(4)}
    return Plan.from_graph(graph, demands, **options)


def batches(plan, duration, count=20):
    """Successive windows of one run, after one of warm-up."""
    simulation, snapshots = Simulation(plan), []
    for _ in range(count + 1):
        simulation.run(duration / count)
        snapshots.append(simulation.snapshot())
    assert_conserved(plan, snapshots[-1])
    return [later - earlier for earlier, later in pairwise(snapshots)]


def assert_covers(samples, truth, precision):
    """The 99.9% interval of the batch means holds `truth`, and is narrow enough to mean it."""
    samples = np.asarray(samples, dtype=float).ravel()
    half_width = stats.t.ppf(0.9995, samples.size - 1) * stats.sem(samples)
    assert abs(samples.mean() - truth) <= half_width + 1e-9 * truth, (samples.mean(), truth)
    assert half_width <= precision * truth


def assert_conserved(plan, total):
    """No packet appears or vanishes: in a flow, on a link, or at a node."""
    flows, routes, links = total.flows, total.routes, plan.links
    np.testing.assert_array_equal(
        flows.generated, flows.delivered + flows.dropped + flows.in_flight
    )
    np.testing.assert_array_equal(
        routes.arrived, routes.carried + sum(routes.drops.values()) + routes.in_flight
    )
    balance = {}

    def add(table, node, packets):
        balance[table, node] = balance.get((table, node), 0) + packets

    for k, (table, link) in enumerate(zip(routes.table, routes.link, strict=True)):
        add(table, links.source[link], -routes.arrived[k])
        add(table, links.target[link], routes.carried[k] - routes.stranded[k])
    for k, table in enumerate(plan.sources.table):
        add(table, plan.sources.node[k], flows.sent[k])
        add(table, plan.routes.destination[table], -flows.delivered[k] - flows.duplicates[k])
    assert not any(balance.values())
    np.testing.assert_array_equal(flows.histogram.counts.sum(axis=0), flows.delivered)
