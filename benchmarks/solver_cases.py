"""The networks on which the solver is timed: generated, or read from reference cases."""

from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np

import srra
from srra import generate
from validation import build_problem, load_scenario

_MESHES = {
    "paper-50": (50, 5),
    "mesh-100": (100, 10),
    "mesh-200": (200, 20),
    "mesh-500": (500, 20),
    "mesh-1000": (1000, 20),
}
NAMES = (*_MESHES, "allpairs-100", "backbone-197")


def load_case(name: str, folder: Path | None = None) -> srra.Problem:
    """The case from `folder` if it is there, and otherwise a generated one of the same size."""
    scenario = "repetita/Cogentco.toml" if name == "backbone-197" else f"{name}/max-utility.toml"
    if folder and (folder / scenario).exists():
        return build_problem(load_scenario(folder / scenario))
    if name in _MESHES:
        nodes, endpoints = _MESHES[name]
        return generate.paper_problem(nodes, endpoints=endpoints)
    return all_pairs(100) if name == "allpairs-100" else backbone(197)


def all_pairs(nodes: int) -> srra.Problem:
    """Weighted log utility between all pairs, on links of 0.5 to 5 Mbit/s."""
    random, network = np.random.default_rng(1), generate.geometric(nodes, radius=2150 / nodes**0.5)
    network = replace(network, capacity=5e5 * 10 ** random.random(network.link_count))
    pairs = generate.all_pairs(network.nodes)
    demands = srra.Demands.between(network, pairs, weight=0.3 * 10 ** random.random(len(pairs)))
    return srra.Problem(srra.Wired(network), demands)


def backbone(nodes: int) -> srra.Problem:
    """Minimax utilisation of gravity traffic on a carrier's sparse graph: a tree, and a quarter."""
    random, mesh = np.random.default_rng(1), generate.geometric(nodes)
    lengths = np.hypot(*(mesh.positions[mesh.source] - mesh.positions[mesh.target]).T)
    graph = nx.Graph()
    graph.add_weighted_edges_from(
        (*link, length) for link, length in zip(mesh.links, lengths, strict=True)
    )
    sparse = nx.minimum_spanning_tree(graph)
    others = [edge for edge in graph.edges if not sparse.has_edge(*edge)]
    sparse.add_edges_from(others[k] for k in random.choice(len(others), nodes // 4, replace=False))
    nx.set_edge_attributes(sparse, 1e9, "capacity")
    network = srra.Network.from_graph(sparse)
    pairs, rates = generate.gravity(network.nodes, 1e5)
    demands = srra.Demands.between(network, pairs, rate=rates)
    return srra.Problem(srra.Wired(network), demands, srra.MinMaxUtilization())
