"""Random problems across channels, objectives and scales, each a function of its seed alone."""

from dataclasses import replace

import numpy as np

import srra
from srra import generate

CHANNELS = ("wired", "tdma", "fixed-band", "fdma", "uniform")
_FIXED = ("wired", "uniform")


def draw_problem(seed: int, most_nodes: int = 24) -> srra.Problem:
    """A feasible problem, with rates of 1 bit/s to 1 Tbit/s and gains over up to twelve decades.

    It may have parallel and one-way links, isolated nodes, empty and shared budgets, weights,
    least, greatest and held rates, and fixed routes.
    """
    random = np.random.default_rng(seed)
    kind = CHANNELS[seed % len(CHANNELS)]
    while True:
        channel = _channel(random, kind, int(random.integers(3, most_nodes + 1)))
        if pairs := _pairs(random, channel):
            break
    demands = srra.Demands.between(channel.network, pairs)
    return _with_rates(random, srra.Problem(channel, demands), _objective(random, kind))


def _decades(random: np.random.Generator, spread: float, count: int) -> np.ndarray:
    return 10 ** (spread * random.uniform(-0.5, 0.5, count))


def _network(random: np.random.Generator, nodes: int, unit: float) -> srra.Network:
    links = list(generate.geometric(nodes, seed=int(random.integers(1 << 30))).links)
    links = [link for link in links if random.random() > 0.15] or links
    links += [link for link in links if random.random() < 0.05]
    quality = _decades(random, random.choice([0, 1, 3, 6, 12]), len(links))
    loss = random.uniform(0, 0.5, len(links)) * random.integers(2)
    return srra.Network.from_links(
        links, nodes=["isolated"], gain=1e-6 * quality, noise=1e-7 / unit, loss=loss
    )


def _channel(random: np.random.Generator, kind: str, nodes: int) -> srra.Channel:
    unit = 10 ** random.uniform(0, 12)
    network = _network(random, nodes, unit)
    if kind == "wired":
        return srra.Wired(replace(network, capacity=unit * network.gain / 1e-6))
    power = _decades(random, 1, network.node_count) * (random.random(network.node_count) > 0.05)
    shared = []
    if random.random() < 0.3:
        group = np.flatnonzero(random.random(network.link_count) < random.choice([0.2, 1]))
        resource = {"tdma": "time_share", "fdma": "bandwidth"}.get(kind, "power")
        limit = (unit if kind == "fdma" else 1) * random.choice([0, 0.1, 1, 5])
        shared.append(srra.Budget(resource, limit, group))
    if kind == "tdma":
        return srra.TDMA(network, power=power, bandwidth=unit, shared=shared)
    if kind == "fdma":
        return srra.FDMA(network, power=power, bandwidth=unit, shared=shared)
    channel = srra.FixedBandFDMA(network, power=power, link_bandwidth=unit, shared=shared)
    return srra.FixedAllocation(channel) if kind == "uniform" else channel


def _pairs(random: np.random.Generator, channel: srra.Channel) -> list[tuple[str, str]]:
    """Some of the pairs that live links connect."""
    import networkx as nx

    network = channel.network
    live = (
        link for link, most in zip(network.links, channel.greatest_capacity, strict=True) if most
    )
    graph = nx.DiGraph(live)
    share = random.choice([0.1, 0.3, 1])
    ends = [node for node in graph if random.random() < share]
    pairs = [(source, end) for end in ends for source in sorted(nx.ancestors(graph, end))]
    share = random.choice([0.1, 0.3, 1])
    return [pair for pair in pairs if random.random() < share]


def _objective(random: np.random.Generator, kind: str) -> srra.Objective:
    alpha = float(random.choice([0, 0.5, 2, 4]))
    choices = [
        srra.MaxUtility(),
        srra.MaxUtility(alpha),
        srra.MinMaxUtilization(),
        srra.MaxMinRate(),
    ]
    if kind in _FIXED:
        choices += [srra.MinDelay()] * 2
    else:
        choices += [srra.MinPower(), srra.MinMaxPower()]
    if kind in ("tdma", "fdma"):
        choices.append(srra.MinBandwidth())
    return choices[random.integers(len(choices))]


def _with_rates(
    random: np.random.Generator, problem: srra.Problem, objective: srra.Objective
) -> srra.Problem:
    """Set demands or ranges from rates that are known to fit: a split of every budget does it."""
    count, channel = len(problem.demands), problem.channel
    if random.random() < 0.1:
        problem = srra.with_shortest_paths(problem)
    even = channel if not channel.resource_names else srra.FixedAllocation(channel)
    rates = _decades(random, random.choice([0, 1, 6]), count)
    rates /= replace(problem, channel=even).congestion(rates).max()
    rates *= random.choice([1e-6, 0.01, 0.5, 0.99])
    terms = {"rate": rates, "weight": _decades(random, random.choice([0, 2]), count)}
    if objective.elastic and random.random() < 0.4:
        least = rates * (random.random(count) < 0.3)
        greatest = np.where(
            random.random(count) < 0.3, rates * random.choice([1, 3], count), np.inf
        )
        greatest[0] = np.inf
        terms |= {"least": least, "greatest": greatest}
    return srra.Problem(channel, replace(problem.demands, **terms), objective)
