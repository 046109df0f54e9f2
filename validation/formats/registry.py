"""Telling a file's format by its text. A new format is one module and one entry here."""

from validation.formats import (
    demand_table,
    gml,
    graphml,
    k7,
    link_table,
    netjson,
    node_link,
    node_table,
    repetita,
)
from validation.formats.source import Source
from validation.formats.topology import DemandList, Nodes, Topology

# The first that matches reads the file, so special cases come before general ones.
GRAPH_FORMATS = (
    graphml.FORMAT,
    k7.FORMAT,
    netjson.FORMAT,
    node_link.FORMAT,
    repetita.FORMAT,
    gml.FORMAT,
)
TABLE_FORMATS = (link_table.FORMAT, node_table.FORMAT)


def read_topology(source: Source) -> Topology:
    """The network in a file of any known format."""
    if repetita.begins_with(source, "DEMANDS"):
        raise source.error("this file holds demands, not a network", "Name it in traffic.demands.")
    # What nothing recognises is most likely a table with a faulty header; its reader says so.
    matching = (known for known in GRAPH_FORMATS + TABLE_FORMATS if known.matches(source))
    return next(matching, link_table.FORMAT).read(source)


def read_demands(source: Source, nodes: Nodes | None = None) -> DemandList:
    """The demands in a file. A matrix can be told only by the `nodes` that it names."""
    if repetita.begins_with(source, "DEMANDS"):
        return repetita.read_demands(source)
    if node_link.FORMAT.matches(source):
        if demands := node_link.read(source).demands:
            return demands
        raise source.error("this graph holds no demands", "Name a list or a matrix of demands.")
    return demand_table.read(source, nodes)
