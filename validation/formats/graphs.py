"""What the graph formats share: nodes and edges that carry attributes by name."""

import math
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from validation.errors import InputError, Place, listed, quoted
from validation.formats import fields, limits, units
from validation.formats.headings import Column, Vocabulary
from validation.formats.source import Source
from validation.formats.topology import Floats, Links, Topology, make_topology, named_nodes

_NODE_ATTRIBUTES = Vocabulary(*fields.NODE_VALUES)
_EDGE_ATTRIBUTES = Vocabulary(*fields.LINK_VALUES)
_BOOKKEEPING = {"id", "key", "source", "target"}


@dataclass(slots=True)
class Node:
    place: Place
    name: str
    attributes: dict[str, object] = field(default_factory=dict)
    aliases: Sequence[str] = ()


@dataclass(slots=True)
class Edge:
    place: Place
    source: str
    target: str
    directed: bool
    attributes: dict[str, object] = field(default_factory=dict)


def node_name(value: object) -> str:
    """A node's id as text. JSON writes the tuples that name a grid's nodes as lists."""
    text = "" if value is None else str(tuple(value) if isinstance(value, list) else value)
    return unicodedata.normalize("NFC", text).strip()


def assemble(
    source: Source, format_name: str, nodes: Sequence[Node], edges: Sequence[Edge]
) -> Topology:
    """The topology of a graph, from the attributes that have a known meaning."""
    limits.check_count(len(edges), limits.LINKS, "links", source.name)
    if not nodes:
        raise source.error("the graph has no nodes", "Check that it is the right file.")
    named = named_nodes(
        source,
        [node.name for node in nodes],
        [node.place for node in nodes],
        _values(source, nodes, _NODE_ATTRIBUTES),
        _unique_aliases(nodes),
    )
    places = [edge.place for edge in edges]
    links = Links(
        named.find_all([edge.source for edge in edges], source.name, places),
        named.find_all([edge.target for edge in edges], source.name, places),
        places,
        _values(source, edges, _EDGE_ATTRIBUTES),
        [str(edge.attributes.get("group", "")) for edge in edges],
    )
    unused = [
        name
        for name in _attribute_names(edges)
        if name not in _BOOKKEEPING and not _EDGE_ATTRIBUTES.recognise(name)
    ]
    if unused:
        source.leave_out(f"the link attributes {listed(unused, 10)}")
    undirected = np.array([not edge.directed for edge in edges], dtype=bool)
    return make_topology(source, format_name, named, links, undirected)


def _unique_aliases(nodes: Sequence[Node]) -> dict[str, str]:
    """A label that several nodes carry names none of them."""
    uses = Counter(alias for node in nodes for alias in set(node.aliases))
    return {a: node.name for node in nodes for a in node.aliases if a and uses[a] == 1}


def _attribute_names(elements: Sequence[Node | Edge]) -> list[str]:
    return list(dict.fromkeys(name for element in elements for name in element.attributes))


def _values(
    source: Source, elements: Sequence[Node | Edge], vocabulary: Vocabulary
) -> Mapping[str, Floats]:
    names = _attribute_names(elements)
    columns = vocabulary.columns(names)
    if columns:
        source.understand(", ".join(column.reading for column in columns.values()))
    for name in names:
        rival = vocabulary.recognise(name)
        if rival and name != (chosen := columns[rival.field.name].heading):
            source.leave_out(f"the attribute {quoted(name)}, in favour of {quoted(chosen)}")
    return {
        name: _numbers(source, elements, column, column.field.kind)
        for name, column in columns.items()
        if column.field.kind
    }


def _numbers(
    source: Source, elements: Sequence[Node | Edge], column: Column, kind: units.Kind
) -> Floats:
    values = np.full(len(elements), math.nan)
    place: Place = None
    try:
        unit = column.converter()
        for index, element in enumerate(elements):
            place, value = element.place, element.attributes.get(column.heading)
            if value is not None and str(value).strip():
                values[index] = units.parse_quantity(value, kind, unit)
    except InputError as error:
        cause = f"in the attribute {quoted(column.heading)}, {error.cause}"
        raise source.error(cause, error.mend, place) from None
    return values
