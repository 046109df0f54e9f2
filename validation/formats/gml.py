"""GML, as the Topology Zoo, NetworkX and yEd write it."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from validation.errors import quoted
from validation.formats import limits
from validation.formats.graphs import Edge, Node, assemble, node_name
from validation.formats.source import Source
from validation.formats.topology import Format, Topology

_TOKEN = re.compile(r'"[^"]*"|#[^\n]*|[\[\]"]|[^\s\[\]"]+')
_START = re.compile(r"^[ \t]*graph\s{0,20}\[", re.MULTILINE)


@dataclass(slots=True)
class _Block:
    """A bracketed list: its plain values, and the lists inside it."""

    key: str
    line: int
    values: dict[str, object] = field(default_factory=dict)
    blocks: list["_Block"] = field(default_factory=list)

    def inner(self, key: str) -> list["_Block"]:
        return [block for block in self.blocks if block.key == key]


def read(source: Source) -> Topology:
    graphs = _parse(source).inner("graph")
    if len(graphs) != 1:
        raise source.error(f"the file holds {len(graphs)} graphs", "Keep one graph in a file.")
    directed = graphs[0].values.get("directed") == "1"
    nodes = [_node(block) for block in graphs[0].inner("node")]
    names = _name_by_labels(nodes)
    edges = []
    for block in graphs[0].inner("edge"):
        start, end = (node_name(block.values.get(key)) for key in ("source", "target"))
        ends = names.get(start, start), names.get(end, end)
        edges.append(Edge(block.line, *ends, directed, block.values))
    return assemble(source, FORMAT.name, nodes, edges)


def _node(block: _Block) -> Node:
    attributes = block.values
    for drawn in block.inner("graphics"):
        attributes = {key: drawn.values[key] for key in "xy" if key in drawn.values} | attributes
    name, label = (node_name(attributes.get(key)) for key in ("id", "label"))
    return Node(block.line, name, attributes, [label])


def _name_by_labels(nodes: list[Node]) -> dict[str, str]:
    """Rename the nodes if each has a label of its own, and map ids to those names.

    GML's ids are only integers, so writers such as NetworkX keep the real name in the label.
    """
    names = {node.name: node.aliases[0] for node in nodes}
    if len(set(names.values()) - {""}) < len(nodes):
        return {}
    for node in nodes:
        node.name, node.aliases = names[node.name], [node.name]
    return names


def _tokens(source: Source) -> Iterator[tuple[int, str]]:
    line, counted = 1, 0
    for match in _TOKEN.finditer(source.text):
        line += source.text.count("\n", counted, match.start())
        counted = match.start()
        if match[0] == '"':
            raise source.error("a quote is never closed", "Close it.", line)
        if match[0][0] != "#":
            yield line, match[0]


def _parse(source: Source) -> _Block:
    limits.check_count(source.text.count("["), limits.BRACKETS, "lists", source.name)
    stack = [_Block("", 1)]
    tokens = _tokens(source)
    for line, key in tokens:
        if key == "]" and len(stack) > 1:
            stack.pop()
            continue
        _, value = next(tokens, (line, "]"))
        if not (key[0].isalpha() or key[0] == "_") or value == "]":
            raise source.error(
                f"{quoted(key)} is not a key followed by a value", "Correct the GML here.", line
            )
        if value == "[":
            stack[-1].blocks.append(_Block(key, line))
            stack.append(stack[-1].blocks[-1])
            limits.check_count(len(stack), limits.NESTING, "levels of nesting", source.name)
        else:
            stack[-1].values[key] = _unquoted(source, value, line)
    if len(stack) > 1:
        raise source.error(
            f"the bracket of {quoted(stack[-1].key)} is never closed",
            "The file may be cut short: fetch it again.",
            stack[-1].line,
        )
    return stack[0]


def _unquoted(source: Source, value: str, line: int) -> str:
    try:
        return html.unescape(value.strip('"'))
    except ValueError:
        raise source.error("a character reference is too long", "Correct it.", line) from None


FORMAT = Format("GML", lambda source: bool(_START.search(source.text, 0, 2**16)), read)
