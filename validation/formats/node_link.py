"""NetworkX's node-link JSON, in which the topohub package also keeps demands."""

from dataclasses import replace
from typing import Any

import numpy as np

from validation.errors import InputError, quoted
from validation.formats import json_text, units
from validation.formats.graphs import Edge, Node, assemble, node_name
from validation.formats.source import Source
from validation.formats.topology import DemandList, Format, Topology


def read(source: Source) -> Topology:
    document = json_text.parse_object(source)
    directed = document.get("directed", False)
    if directed not in (True, False):
        raise source.error(f"'directed' is {quoted(directed)}", "Give true or false.")
    nodes = [
        _node(number, item)
        for number, item in enumerate(json_text.objects(source, document, "nodes"), 1)
    ]
    edges = [
        Edge(
            f"link {number}",
            node_name(item.get("source")),
            node_name(item.get("target")),
            directed,
            item,
        )
        for number, item in enumerate(json_text.objects(source, document, "edges", "links"), 1)
    ]
    topology = assemble(source, FORMAT.name, nodes, edges)
    graph = document.get("graph")
    if isinstance(graph, dict) and graph.get("demands"):
        return replace(topology, demands=_demands(source, graph["demands"]))
    return topology


def _node(number: int, item: dict[str, Any]) -> Node:
    attributes = item
    position = item.get("pos")
    if isinstance(position, list):
        attributes = dict(zip("xy", position, strict=False)) | attributes
    aliases = [node_name(item.get(key)) for key in ("name", "label")]
    return Node(f"node {number}", node_name(item.get("id")), attributes, aliases)


def _demands(source: Source, matrix: object) -> DemandList:
    if not isinstance(matrix, dict) or not all(isinstance(row, dict) for row in matrix.values()):
        raise source.error(
            "the demands are not a table", "Write them as {source: {destination: rate}}."
        )
    sources, destinations, places, rates = [], [], [], []
    for start, row in matrix.items():
        for end, rate in row.items():
            sources.append(node_name(start))
            destinations.append(node_name(end))
            places.append(f"demand {start} to {end}")
            try:
                rates.append(units.parse_quantity(rate, units.RATE))
            except InputError as error:
                raise source.error(error.cause, error.mend, places[-1]) from None
    source.assume("demands without a unit are in bit/s (traffic.scale = 1e6 makes them Mbit/s)")
    values = {"rate": np.array(rates)}
    return DemandList(source.name, FORMAT.name, sources, destinations, places, values)


FORMAT = Format("node-link JSON", json_text.is_object, read)
