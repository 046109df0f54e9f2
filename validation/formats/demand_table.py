"""CSV and TSV demands: a list with one flow a row, or a matrix with one source a row."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from validation.errors import InputError, quoted
from validation.formats import fields, limits, table, units
from validation.formats.headings import Field, Vocabulary
from validation.formats.source import Source
from validation.formats.topology import DemandList, Nodes

Speller = Callable[[str], str | None]
"""The node that a heading names, in whatever letter case, if there is one."""

_ENDS = ("source", "destination")
_CORNER = Vocabulary(Field("corner", kind=units.RATE))


def read(source: Source, nodes: Nodes | None = None) -> DemandList:
    """Read a list, or else a matrix whose header names `nodes`."""
    if nodes is not None:
        spell = _speller(nodes)
        as_list = table.find_header(source, table.naming(fields.DEMANDS, _ENDS))
        as_matrix = table.find_header(source, lambda cells: _names_nodes(cells[1:], spell))
        # Nodes may be called u and v, or start and end, so one header can pass for both.
        if as_matrix and as_list in (None, as_matrix):
            return _read_matrix(source, *as_matrix, spell)
    rows = table.read_table(source, fields.DEMANDS, _ENDS)
    return DemandList(
        source.name,
        "demand list",
        rows.names("source"),
        rows.names("destination"),
        rows.lines,
        rows.numbers(),
        rows.cells.get("path", ()),
    )


def is_list(source: Source) -> bool:
    """Whether the header speaks of demands rather than links, which it much resembles."""
    header = table.find_header(source, table.naming(fields.DEMANDS, _ENDS))
    if header is None:
        return False
    as_demands, as_links = (words.columns(header[1][1]) for words in (fields.DEMANDS, fields.LINKS))
    has_rate = "rate" in as_demands and as_demands["rate"].rank == 0
    link_only = as_links.keys() - {"source", "target"} - ({"capacity"} if has_rate else set())
    demand_only = as_demands.keys() - {*_ENDS, "weight"} - ({"rate"} if has_rate else set())
    return not link_only and (bool(demand_only) or as_demands["destination"].rank == 0)


def _speller(nodes: Nodes) -> Speller:
    uses = Counter(name.casefold() for name in nodes.names)
    by_folded = {name.casefold(): name for name in nodes.names if uses[name.casefold()] == 1}
    return lambda heading: heading if heading in nodes else by_folded.get(heading.casefold())


def _names_nodes(cells: list[str], spell: Speller) -> bool:
    names = [cell for cell in cells if cell]
    return len(names) >= 2 and 2 * sum(bool(spell(name)) for name in names) > len(names)


def _read_matrix(source: Source, delimiter: str, header: table.Row, spell: Speller) -> DemandList:
    header_line, (corner, *headings) = header
    while not headings[-1]:
        headings.pop()
    body = table.rows_below(source, delimiter, header_line)
    _check_shape(source, header, headings, body)

    def is_total(name: str) -> bool:
        return bool(table.TOTAL.fullmatch(name)) and not spell(name)

    if is_total(headings[-1]):
        source.leave_out(f"the column {quoted(headings.pop())}")
    if body and is_total(body[-1][1][0]):
        source.leave_out(f"the row of totals on line {body.pop()[0]}")
    destinations = [spell(heading) or heading for heading in headings]
    sources, ends, lines, cells = [], [], [], []
    for line, (start, *row) in body:
        for end, cell in zip(destinations, row, strict=False):
            if cell not in ("", "-"):
                sources.append(start)
                ends.append(end)
                lines.append(line)
                cells.append(cell)
        limits.check_count(len(cells), limits.DEMANDS, "demands", source.name)

    def located(index: int, error: InputError) -> InputError:
        cause = f"in the column {quoted(ends[index])}, {error.cause}"
        return source.error(cause, error.mend, lines[index])

    mark = table.decimal_mark(source, delimiter, cells)
    unit = _corner_unit(source, corner, header_line)
    rates = table.parse_numbers(cells, units.RATE, unit, mark, located)
    source.assume("in the matrix, rows are sources and columns are destinations")
    kept = np.flatnonzero(rates)
    return DemandList(
        source.name,
        "demand matrix",
        [sources[index] for index in kept],
        [ends[index] for index in kept],
        [lines[index] for index in kept],
        {"rate": rates[kept]},
    )


def _check_shape(
    source: Source, header: table.Row, destinations: list[str], body: list[table.Row]
) -> None:
    """A list without its header, on numbered nodes, must not pass for a matrix."""
    starts = [cells[0] for _, cells in body]
    numbered = header[1][0].isdigit()
    if numbered or len(set(starts)) < len(starts) or len(set(destinations)) < len(destinations):
        raise source.error(
            "this is neither a list with a header nor a matrix that names each node once",
            "Put a row such as 'source,destination,rate' above a list. "
            "Leave the corner of a matrix empty.",
            header[0],
        )
    for line, cells in body:
        if len(cells) <= len(destinations) or any(cells[len(destinations) + 1 :]):
            raise source.error(
                f"the row has {len(cells) - 1} rates for {len(destinations)} destinations",
                "Give each row its source, then one cell for each destination.",
                line,
            )


def _corner_unit(source: Source, corner: str, line: int) -> units.Converter | None:
    """The unit in the top left cell, alone or in brackets."""
    if "(" in corner or "[" in corner:
        unit = corner.replace("[", "(").partition("(")[2].rstrip(")]")
    elif units.find_unit(corner, units.RATE) or units.is_ambiguous(corner, units.RATE):
        unit = corner
    else:
        unit = ""
    column = _CORNER.recognise(f"{'CORNER' if corner.isupper() else 'corner'} ({unit})")
    try:
        return column.converter() if column else None
    except InputError as error:
        raise source.error(error.cause, error.mend, line) from None
