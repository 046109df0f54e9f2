"""A scenario's channel: the access scheme, with its node budgets and shared budgets."""

import math

import numpy as np

from srra.arrays import Floats, Ints
from srra.budgets import Budget
from srra.channels import FDMA, TDMA, Channel, FixedBandFDMA, Wired
from srra.errors import ModelError
from srra.network import Network
from validation.errors import InputError, quoted, suggestion
from validation.formats.source import Notes
from validation.formats.topology import Topology
from validation.scenario.assembly.network import link_values
from validation.scenario.assembly.traffic import find_node
from validation.scenario.model import Scenario

_EXAMPLES = {"power": "100 mW", "bandwidth": "20 MHz"}
_MEGAWATT = 1e6


def build_channel(
    scenario: Scenario, topology: Topology, network: Network, notes: Notes
) -> Channel:
    """The channel with all its resources free, planning with each link's delivery ratio."""
    radio = scenario.radio
    shared = _shared_budgets(scenario, topology, network)
    if radio.access == "wired":
        _note_unused(scenario, notes, "power bandwidth link_bandwidth total_bandwidth budgets")
        if topology.wireless and "access" not in radio.model_fields_set:
            notes.assumed.append(
                'links are wired, so all can send at once (radio.access = "tdma" takes turns)'
            )
        return Wired(network)

    def budget(name: str, default: float | None) -> Floats:
        return _node_budget(scenario, topology, network, name, default, shared, notes)

    if radio.interference != "none":
        raise scenario.error(
            "radio.interference", "this release has no model of interference", 'Set it to "none".'
        )
    if radio.access == "tdma":
        airtime = budget("airtime", radio.airtime)
        _check_resources(scenario, shared, ["time_share"])
        if network.capacity is None:
            band = radio.link_bandwidth if radio.bandwidth is None else radio.bandwidth
            power, bandwidth = budget("power", radio.power), budget("bandwidth", band)
            return TDMA(network, power=power, bandwidth=bandwidth, airtime=airtime, shared=shared)
        _note_unused(scenario, notes, "bandwidth link_bandwidth")
        metered = radio.power is not None or "power" in topology.nodes.values
        sending = budget("power", radio.power) if metered else None
        return TDMA(network, power=sending, airtime=airtime, shared=shared)

    _note_unused(scenario, notes, "airtime")
    power = budget("power", radio.power)
    split = radio.bandwidth is not None or radio.total_bandwidth is not None
    if radio.link_bandwidth is not None or (
        "link_bandwidth" in topology.links.values and not split
    ):
        _check_resources(scenario, shared, ["power"])
        bands = link_values(topology, "link_bandwidth", radio.link_bandwidth, notes)
        return FixedBandFDMA(network, power=power, link_bandwidth=bands, shared=shared)
    _check_resources(scenario, shared, ["power", "bandwidth"])
    return FDMA(network, power=power, bandwidth=budget("bandwidth", radio.bandwidth), shared=shared)


def _note_unused(scenario: Scenario, notes: Notes, keys: str) -> None:
    radio = scenario.radio
    if unused := [f"radio.{key}" for key in keys.split() if key in radio.model_fields_set]:
        notes.left_out.append(f"{', '.join(unused)}: of no use to these {radio.access} links")


def _node_budget(
    scenario: Scenario,
    topology: Topology,
    network: Network,
    name: str,
    default: float | None,
    shared: list[Budget],
    notes: Notes,
) -> Floats:
    """Each node's own budget, or else the default, or else no limit but a shared one."""
    nodes = topology.nodes
    stated = nodes.values.get(name, np.full(network.node_count, np.nan))
    if default is None and any(budget.resource == name for budget in shared):
        default = math.inf
    lacking = network.source[np.isnan(stated[network.source])]
    if default is None and len(lacking):
        cause = f"{scenario.radio.access} needs each node's {name}"
        mend = f'Set it, as in --set radio.{name}="{_EXAMPLES[name]}".'
        if name not in nodes.values:
            raise scenario.error("radio.access", cause, mend)
        cause += f", and {quoted(nodes.names[lacking[0]])} has none"
        place = nodes.places[lacking[0]] if nodes.places else None
        raise InputError(cause, mend, file=nodes.file, place=place)
    values = np.where(np.isnan(stated), default or 0.0, stated)
    if name == "power" and _MEGAWATT <= values.max() < math.inf:
        notes.assumed.append(f"a node has {values.max() / _MEGAWATT:g} megawatts; milli is mW")
    return values


def _check_resources(scenario: Scenario, shared: list[Budget], allocated: list[str]) -> None:
    for number, budget in enumerate(shared):
        if budget.resource not in allocated:
            listed = number < len(scenario.radio.budgets)
            raise scenario.error(
                f"radio.budgets.{number}.resource" if listed else "radio.total_bandwidth",
                f"this channel does not allocate {budget.resource}, only {' and '.join(allocated)}",
                "Remove the budget. Bandwidth is allocated by FDMA without radio.link_bandwidth.",
            )


def _shared_budgets(scenario: Scenario, topology: Topology, network: Network) -> list[Budget]:
    radio = scenario.radio
    budgets = [
        Budget(
            stated.resource,
            stated.limit,
            _members(scenario, number, topology, network),
            name=stated.name or f"shared {stated.resource} budget {number + 1}",
        )
        for number, stated in enumerate(radio.budgets)
    ]
    if radio.total_bandwidth is not None:
        budgets.append(Budget("bandwidth", radio.total_bandwidth, name="the network's bandwidth"))
    return budgets


def _members(scenario: Scenario, number: int, topology: Topology, network: Network) -> Ints | None:
    stated, key = scenario.radio.budgets[number], f"radio.budgets.{number}"
    if not (stated.links or stated.nodes or stated.group):
        return None
    nodes, groups = topology.nodes, topology.links.groups
    senders = [find_node(scenario, f"{key}.nodes", nodes, name) for name in stated.nodes]
    chosen = np.isin(network.source, senders)
    for ends in stated.links:
        start, end = (nodes.names[find_node(scenario, f"{key}.links", nodes, n)] for n in ends)
        try:
            chosen[network.links_between(start, end)] = True
        except ModelError:
            cause = f"there is no link {start} -> {end}"
            raise scenario.error(f"{key}.links", cause, "Check its direction.") from None
    if stated.group:
        if stated.group not in groups:
            known = sorted(set(groups) - {""})
            mend = suggestion(stated.group, known) if known else "Give the links a group column."
            raise scenario.error(f"{key}.group", f"no link is in {quoted(stated.group)}", mend)
        chosen |= np.array(groups) == stated.group
    return np.flatnonzero(chosen)
