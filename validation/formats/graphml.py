"""GraphML. Entities are refused, never expanded."""

from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from validation.formats import limits
from validation.formats.graphs import Edge, Node, assemble, node_name
from validation.formats.source import Source
from validation.formats.topology import Format, Topology


class _Collector(ContentHandler):
    """Gathers nodes and edges as the parser streams past them."""

    def __init__(self, source: Source) -> None:
        from defusedxml.expatreader import DefusedExpatParser

        super().__init__()
        self.source = source
        # Not forbidden, a DOCTYPE's external DTD is skipped; it is never fetched.
        self.parser = DefusedExpatParser(forbid_external=False)
        self.parser.setContentHandler(self)
        self.nodes: list[Node] = []
        self.edges: list[Edge] = []
        self.names: dict[str, str] = {}
        self.defaults: dict[str, dict[str, object]] = {"node": {}, "edge": {}}
        self.open: list[tuple[str, dict[str, str]]] = []
        self.graphs = 0
        self.text: list[str] = []

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        tag, stated = name.rpartition(":")[2], dict(attrs.items())
        line = self.parser.getLineNumber()
        if tag == "key":
            self.names[stated.get("id", "")] = stated.get("attr.name", stated.get("id", ""))
        elif tag == "node":
            self.nodes.append(Node(line, node_name(stated.get("id")), dict(self.defaults[tag])))
        elif tag == "edge":
            ends = node_name(stated.get("source")), node_name(stated.get("target"))
            self.edges.append(Edge(line, *ends, self._directed(stated), dict(self.defaults[tag])))
        self.graphs += tag == "graph"
        if self.graphs > 1 or tag == "hyperedge":
            raise self.source.error(
                "several graphs, nested graphs and hyperedges are not supported",
                "Ungroup the nodes, and keep one plain graph in a file.",
                line,
            )
        self.open.append((tag, stated))
        self.text.clear()
        self._check_limits()

    def characters(self, content: str) -> None:
        self.text.append(content)

    def endElement(self, name: str) -> None:
        tag, stated = self.open.pop()
        parent, parent_stated = self.open[-1] if self.open else ("", {})
        if tag == "data" and parent in ("node", "edge"):
            owner = self.nodes[-1] if parent == "node" else self.edges[-1]
            key = stated.get("key", "")
            owner.attributes[self.names.get(key, key)] = "".join(self.text)
        elif tag == "default" and parent == "key":
            for kind, defaults in self.defaults.items():
                if parent_stated.get("for", "all") in (kind, "all"):
                    defaults[self.names[parent_stated.get("id", "")]] = "".join(self.text)

    def _check_limits(self) -> None:
        file, defaults = self.source.name, sum(map(len, self.defaults.values()))
        limits.check_count(len(self.open), limits.NESTING, "levels of nesting", file)
        limits.check_count(len(self.nodes), limits.NODES, "nodes", file)
        limits.check_count(len(self.edges), limits.LINKS, "links", file)
        limits.check_count(defaults, limits.DEFAULT_VALUES, "default values", file)

    def _directed(self, stated: dict[str, str]) -> bool:
        if "directed" in stated:
            return stated["directed"].strip().lower() in ("true", "1")
        graph = self.open[-1][1] if self.open else {}
        return graph.get("edgedefault", "").strip().lower() == "directed"


def read(source: Source) -> Topology:
    from defusedxml import DefusedXmlException

    collector = _Collector(source)
    try:
        collector.parser.feed(source.text.lstrip(" "))
        collector.parser.close()
    except SAXParseException as error:
        raise source.error(
            f"this is not well-formed XML ({error.getMessage()})",
            "Correct it, or fetch the file again if it is cut short.",
            error.getLineNumber(),
        ) from None
    except DefusedXmlException:
        raise source.error(
            "the file declares XML entities, which are not expanded",
            "Write their text in place, and remove the DOCTYPE.",
            collector.parser.getLineNumber(),
        ) from None
    for node in collector.nodes:
        node.aliases = [node_name(node.attributes.get(key)) for key in ("label", "name")]
    return assemble(source, FORMAT.name, collector.nodes, collector.edges)


FORMAT = Format("GraphML", lambda source: source.text[:1000].lstrip().startswith("<"), read)
