"""`packetsim` alone: what go-back-N costs on lossy links, beside selective repeat."""

import networkx as nx

import packetsim

graph = nx.path_graph(4)
for name, value in {"rate": 10e6, "loss": 0.1, "delay": 2e-3}.items():
    nx.set_edge_attributes(graph, value, name)

for arq in (packetsim.SelectiveRepeat(), packetsim.GoBackN()):
    plan = packetsim.Plan.from_graph(graph, {(0, 3): 8e6}, arq=arq)
    flows = packetsim.simulate(plan, duration=20, warm_up=5).flows
    print(f"{arq.name}: {flows.goodput[0] / 1e6:.2f} Mbit/s, {flows.delay[0] * 1e3:.0f} ms")
