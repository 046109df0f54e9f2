import networkx as nx
import numpy as np
import pytest

from srra import ModelError, generate


def graph_of(network):
    return nx.DiGraph(network.links)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_the_papers_recipe(seed):
    problem = generate.paper_problem(seed=seed)
    network = problem.network
    assert (network.node_count, network.link_count, len(problem.demands)) == (50, 340, 20)
    places = dict(zip(network.nodes, network.positions, strict=True))
    in_range = nx.random_geometric_graph(network.nodes, 0.25, pos=places)
    assert nx.is_connected(in_range)
    assert set(network.links) == set(in_range.to_directed().edges)
    length = np.array([np.linalg.norm(places[u] - places[v]) for u, v in network.links])
    assert network.gain * length**2 == pytest.approx(length.min() ** 2)
    assert 0.01 <= 1e6 * network.noise.min() < 1e6 * network.noise.max() <= 0.1


def test_a_seed_fixes_the_draw():
    first, again, other = (generate.paper_network(100, seed=seed) for seed in (5, 5, 6))
    np.testing.assert_equal(first.noise, again.noise)
    assert first.links == again.links != other.links


@pytest.mark.parametrize("nodes", [2, 10, 300])
def test_geometric_networks_are_connected(nodes):
    graph = graph_of(generate.geometric(nodes))
    assert len(graph) == nodes
    assert nx.is_strongly_connected(graph)


def test_a_hopeless_range_is_refused():
    with pytest.raises(ModelError, match="longer range"):
        generate.geometric(2000, radius=1)


def test_grid_and_line():
    assert nx.is_isomorphic(graph_of(generate.grid(3, 4)), nx.grid_2d_graph(3, 4).to_directed())
    assert nx.is_isomorphic(graph_of(generate.line(5)), nx.path_graph(5).to_directed())


def test_gravity_rates_are_products_of_masses():
    pairs, rates = generate.gravity("abcd", 5.0)
    rate = dict(zip(pairs, rates, strict=True))
    assert rates.mean() == pytest.approx(5)
    assert rate["a", "b"] * rate["c", "d"] == pytest.approx(rate["a", "d"] * rate["c", "b"])
