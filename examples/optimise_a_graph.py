"""`srra` alone: fair rates and the radio resources that give them, on a NetworkX graph."""

import networkx as nx

import srra

graph = nx.grid_2d_graph(4, 4)
nx.set_edge_attributes(graph, 1e-10, "gain")
nx.set_edge_attributes(graph, 4e-21, "noise")

network = srra.Network.from_graph(graph)
channel = srra.FDMA(network, power=0.1, bandwidth=20e6)
demands = srra.Demands.between(network, [((0, 0), (3, 3)), ((3, 0), (0, 3)), ((1, 1), (2, 2))])
solution = srra.solve(srra.Problem(channel, demands, srra.MaxUtility()))

print(solution)
for (source, destination), rate in zip(demands.pairs, solution.rates, strict=True):
    print(f"{source} -> {destination}: {rate / 1e6:.1f} Mbit/s")
