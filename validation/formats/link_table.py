"""CSV and TSV lists of links, one directed link a row."""

from validation.formats import demand_table, fields
from validation.formats.source import Source
from validation.formats.table import has_columns, read_table
from validation.formats.topology import Format, Links, Topology, make_topology, nodes_of_links

_ENDS = ("source", "target")


def read(source: Source) -> Topology:
    table = read_table(source, fields.LINKS, _ENDS)
    sources, targets = table.names("source"), table.names("target")
    if "capacity" in table.columns and demand_table.is_list(source):
        source.assume("the header looks like that of demands, but rates are read as capacities")
    nodes = nodes_of_links(source, sources, targets, table.lines)
    links = Links(
        nodes.find_all(sources, source.name, table.lines),
        nodes.find_all(targets, source.name, table.lines),
        table.lines,
        table.numbers(),
        table.cells.get("group", ()),
    )
    return make_topology(source, FORMAT.name, nodes, links)


FORMAT = Format("link list", lambda source: has_columns(source, fields.LINKS, _ENDS), read)
