"""CSV and TSV lists of nodes, with their positions and budgets."""

import numpy as np

from validation.formats import fields
from validation.formats.source import Source
from validation.formats.table import has_columns, read_table
from validation.formats.topology import Format, Links, Topology, named_nodes


def read(source: Source) -> Topology:
    """A topology without links."""
    table = read_table(source, fields.NODES, ["id"])
    nodes = named_nodes(source, table.names("id"), table.lines, table.numbers())
    nothing = np.empty(0, dtype=np.intp)
    return Topology(source.name, FORMAT.name, nodes, Links(nothing, nothing, ()), 0, wireless=True)


def _has_positions(source: Source) -> bool:
    return any(
        has_columns(source, fields.NODES, ["id", *axes])
        for axes in (("x", "y"), ("longitude", "latitude"))
    )


FORMAT = Format("node list", _has_positions, read)
