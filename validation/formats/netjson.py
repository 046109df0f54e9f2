"""NetJSON NetworkGraph, as mesh routing daemons and OpenWISP publish it."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from validation.errors import quoted
from validation.formats import json_text
from validation.formats.graphs import Edge, Node, assemble, node_name
from validation.formats.source import Source
from validation.formats.topology import Format, Topology
from validation.wording import counted

_TYPE = re.compile(r'"type"\s*:\s*"NetworkGraph"', re.IGNORECASE)
# The cost that OLSR gives to a broken link.
_BROKEN_ETX = 4096


def read(source: Source) -> Topology:
    document = json_text.parse_object(source)
    nodes = [
        _node(number, item)
        for number, item in enumerate(json_text.objects(source, document, "nodes"), 1)
    ]
    metric = str(document.get("metric") or "")
    is_etx = metric.strip().lower().startswith("etx")
    owners = {address: node.name for node in nodes for address in node.aliases}
    owners |= {node.name: node.name for node in nodes}
    edges = [
        _edge(number, item, owners, "etx" if is_etx else "cost")
        for number, item in enumerate(json_text.objects(source, document, "links"), 1)
    ]
    # A link listed from both of its ends has a cost for each direction.
    pairs = {(edge.source, edge.target) for edge in edges}
    for edge in edges:
        edge.directed = (edge.target, edge.source) in pairs
    topology = replace(assemble(source, FORMAT.name, nodes, edges), wireless=True)
    if not is_etx:
        source.assume(f"the metric {quoted(metric)} is not ETX, so costs say nothing about loss")
        return topology
    source.assume("each link delivers 1/ETX of its packets")
    return _with_broken_links_dead(source, topology)


def _properties(item: dict[str, Any]) -> dict[str, object]:
    properties = item.get("properties")
    return dict(properties) if isinstance(properties, dict) else {}


def _node(number: int, item: dict[str, Any]) -> Node:
    addresses = item.get("local_addresses")
    aliases = [*(addresses if isinstance(addresses, list) else []), item.get("label")]
    names = [name for alias in aliases if (name := node_name(alias))]
    return Node(f"node {number}", node_name(item.get("id")), _properties(item), names)


def _edge(number: int, item: dict[str, Any], owners: dict[str, str], cost: str) -> Edge:
    start, end = (node_name(item.get(key)) for key in ("source", "target"))
    attributes = _properties(item) | {cost: item.get("cost")}
    return Edge(f"link {number}", owners.get(start, start), owners.get(end, end), False, attributes)


def _with_broken_links_dead(source: Source, topology: Topology) -> Topology:
    links = topology.links
    broken = links.values.get("loss", np.zeros(len(links))) >= 1 - 1 / _BROKEN_ETX
    if not broken.any():
        return topology
    source.assume(
        f"an ETX of {_BROKEN_ETX} or more marks {counted(broken.sum(), 'directed link')} as dead"
    )
    values = {**links.values, "loss": np.where(broken, 1.0, links.values["loss"])}
    return replace(topology, links=replace(links, values=values))


FORMAT = Format(
    "NetJSON", lambda source: json_text.is_object(source) and bool(_TYPE.search(source.text)), read
)
