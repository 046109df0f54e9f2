"""One small network under every built-in channel, in the paper's scale."""

from dataclasses import replace

import numpy as np

import srra
from srra import generate

NETWORK = generate.paper_network(10, seed=2)
NETWORK = replace(NETWORK, loss=np.linspace(0, 0.2, NETWORK.link_count))
PAIRS = generate.all_pairs(generate.random_endpoints(NETWORK.nodes, 3))
_FIXED_BAND = srra.FixedBandFDMA(NETWORK, power=100, link_bandwidth=1e6)

CHANNELS = {
    "wired": srra.Wired(replace(NETWORK, capacity=np.linspace(1e6, 9e6, NETWORK.link_count))),
    "uniform": srra.FixedAllocation(_FIXED_BAND),
    "fixed-band": _FIXED_BAND,
    "fdma": srra.FDMA(NETWORK, power=100, bandwidth=2e6),
    "tdma": srra.TDMA(NETWORK, power=100, bandwidth=2e6),
    "shared-power": _FIXED_BAND.replace(shared=[srra.Budget("power", 200)]),
    "shared-band": srra.FDMA(NETWORK, power=100, shared=[srra.Budget("bandwidth", 8e6)]),
}
KINDS = ("utility", "fixed-routes", "min-power")
CASES = [
    *((channel, "utility") for channel in CHANNELS),
    *((channel, "fixed-routes") for channel in ("wired", "fixed-band")),
    *((channel, "min-power") for channel in CHANNELS if CHANNELS[channel].resource_names),
]


def small_problem(channel="fixed-band", kind="utility", **demands):
    objective = srra.MinPower() if kind == "min-power" else srra.MaxUtility()
    values = {"rate": 3e5, "weight": np.linspace(0.5, 1.5, len(PAIRS))} | demands
    problem = srra.Problem(
        CHANNELS[channel], srra.Demands.between(NETWORK, PAIRS, **values), objective
    )
    return srra.with_shortest_paths(problem) if kind == "fixed-routes" else problem
