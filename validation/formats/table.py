"""Delimited tables as spreadsheets and people save them."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from validation.errors import InputError, listed, quoted
from validation.formats import decimals, limits, units
from validation.formats.headings import Column, Vocabulary
from validation.formats.source import Source
from validation.wording import counted

Row = tuple[int, list[str]]
"""A line number, and the cells on that line."""

TOTAL = re.compile(r"(grand )?totals?:?|sum:?", re.IGNORECASE)
_DELIMITERS = ",;\t| "
_TITLE_ROWS = 50
_PLAIN_NUMBERS = re.compile(r"[-+.\deE\n]*", re.ASCII)


def rows(source: Source, delimiter: str, text: str | None = None) -> Iterator[Row]:
    """The rows that hold anything, with their cells trimmed."""
    text = source.text if text is None else text
    if delimiter == " ":
        text = text.replace("\t", " ")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            if any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise source.error(
            f"the row cannot be split into cells ({error})", "Close any open quote.", line
        ) from None


def rows_below(source: Source, delimiter: str, line: int) -> list[Row]:
    """The rows after `line`, unless there are too many."""
    limits.check_count(source.text.count("\n"), limits.LINES, "lines", source.name)
    limits.check_count(source.text.count(delimiter), limits.CELLS, "cells", source.name)
    return [row for row in rows(source, delimiter) if row[0] > line]


def find_header(source: Source, fits: Callable[[list[str]], bool]) -> tuple[str, Row] | None:
    """The delimiter and the first row near the top that `fits` as a header."""
    head = source.text[: 2**16]
    for delimiter in _DELIMITERS:
        for row in islice(rows(source, delimiter, head), _TITLE_ROWS):
            if fits(row[1]):
                return delimiter, row
    return None


def has_columns(source: Source, vocabulary: Vocabulary, required: Sequence[str]) -> bool:
    """Whether the file is a table with these columns."""
    return find_header(source, naming(vocabulary, required)) is not None


def naming(vocabulary: Vocabulary, required: Sequence[str]) -> Callable[[list[str]], bool]:
    """A test for the header that names the `required` fields."""
    return lambda cells: vocabulary.columns(cells[:200]).keys() >= set(required)


def decimal_mark(source: Source, delimiter: str, cells: Sequence[str]) -> str | None:
    """The mark that settles numbers such as 1,500, or None if the file leaves it open."""
    shown = {source.decimal} if source.decimal else decimals.marks_shown(cells)
    if shown:
        return shown.pop() if len(shown) == 1 else None
    # Spreadsheets separate with semicolons exactly where the comma is the decimal mark.
    mark, other = ",." if delimiter == ";" else ".,"
    if any(other in cell for cell in cells):
        return None
    if mark == "," and any(mark in cell for cell in cells):
        source.assume("commas in numbers are decimal commas (files.decimal says otherwise)")
    return mark


def parse_numbers(
    cells: Sequence[str],
    kind: units.Kind,
    unit: units.Converter | None,
    mark: str | None,
    refuse: Callable[[int, InputError], InputError],
) -> NDArray[np.float64]:
    """The cells in SI units, with NaN for empty ones. `refuse` locates the error of a cell."""
    if mark == "." and (values := _plain_numbers(cells, kind, unit)) is not None:
        return values
    values = np.full(len(cells), np.nan)
    for index, cell in enumerate(cells):
        if cell:
            try:
                number = decimals.with_decimal_point(cell, mark)
                values[index] = units.parse_quantity(number, kind, unit)
            except InputError as error:
                raise refuse(index, error) from None
    return values


def _plain_numbers(
    cells: Sequence[str], kind: units.Kind, unit: units.Converter | None
) -> NDArray[np.float64] | None:
    """The short way for a clean column. None sends the caller the long way, to find the fault."""
    if not _PLAIN_NUMBERS.fullmatch("\n".join(cells)):
        return None
    try:
        values = np.array(cells, dtype=float)
    except ValueError:
        return None
    if unit and np.isfinite(values).all():
        values = np.array([unit(value) for value in values.tolist()])
    above = values > 0 if kind.positive else values >= kind.low
    return values if np.all(above & (values <= kind.high)) else None


@dataclass(frozen=True)
class Table:
    """The known columns of a table. `lines` holds each row's line number."""

    source: Source
    delimiter: str
    header_line: int
    columns: dict[str, Column]
    cells: dict[str, list[str]]
    lines: list[int]

    def names(self, field: str) -> list[str]:
        """A text column in which every cell must be filled."""
        cells = self.cells[field]
        if "" in cells:
            raise self.source.error(
                f"the {field} is empty",
                "Fill it in, or remove the row if it is a total or a remark.",
                self.lines[cells.index("")],
            )
        return cells

    def numbers(self) -> dict[str, NDArray[np.float64]]:
        """Every numeric column in SI units, with NaN for empty cells."""
        return {
            name: self._numbers(column, column.field.kind)
            for name, column in self.columns.items()
            if column.field.kind
        }

    def _numbers(self, column: Column, kind: units.Kind) -> NDArray[np.float64]:
        def located(line: int, error: InputError) -> InputError:
            cause = f"in the column {quoted(column.heading)}, {error.cause}"
            return self.source.error(cause, error.mend, line)

        try:
            unit = column.converter()
        except InputError as error:
            raise located(self.header_line, error) from None
        cells = self.cells[column.field.name]
        return parse_numbers(
            cells, kind, unit, self._mark, lambda row, error: located(self.lines[row], error)
        )

    @cached_property
    def _mark(self) -> str | None:
        numeric = (self.cells[name] for name, c in self.columns.items() if c.field.kind)
        return decimal_mark(self.source, self.delimiter, [c for cells in numeric for c in cells])


def read_table(source: Source, vocabulary: Vocabulary, required: Sequence[str]) -> Table:
    """Read the table whose header names the `required` fields."""
    found = find_header(source, naming(vocabulary, required))
    if found is None:
        first = source.text.lstrip().partition("\n")[0]
        raise source.error(
            f"no header row names the columns {listed(required)} (it begins {quoted(first)})",
            f"Put a row such as {','.join(required)!r} above the data.",
            1,
        )
    delimiter, (header_line, headings) = found
    body = _without_remarks(source, rows_below(source, delimiter, header_line), headings)
    if body and _is_units_row(body[0][1], vocabulary.columns(headings)):
        headings = _with_units(headings, body.pop(0)[1])
    if body and _is_total(body[-1][1], vocabulary.columns(headings)):
        source.leave_out(f"the row of totals on line {body.pop()[0]}")
    if not body:
        raise source.error("there are no rows below the header", "Add the data.", header_line)
    columns = _choose_columns(source, vocabulary, (header_line, headings))
    _check_widths(source, body, headings)
    cells = {name: _cells(body, column.index) for name, column in columns.items()}
    return Table(source, delimiter, header_line, columns, cells, [line for line, _ in body])


def _choose_columns(source: Source, vocabulary: Vocabulary, header: Row) -> dict[str, Column]:
    line, headings = header
    columns = vocabulary.columns(headings)
    used = {column.index for column in columns.values()}
    unused = [heading for i, heading in enumerate(headings) if heading and i not in used]
    try:
        for heading in unused:
            vocabulary.check_unused(heading, columns)
    except InputError as error:
        raise source.error(error.cause, error.mend, line) from None
    source.understand(", ".join(column.reading for column in columns.values()))
    if unused:
        source.leave_out(f"the columns {listed(unused, 10)}")
    return columns


def _without_remarks(source: Source, body: list[Row], headings: list[str]) -> list[Row]:
    """Drop comments, and headers repeated where files were joined."""
    # A name such as "#1" that also stands in a later column is a node, not a comment.
    marked = {cells[0] for _, cells in body if cells[0].startswith("#")}
    if marked:
        marked -= {cell for _, cells in body for cell in cells[1:]}
    kept = [row for row in body if row[1][0] not in marked and row[1] != headings]
    if len(kept) < len(body):
        source.leave_out(
            f"{counted(len(body) - len(kept), 'row')} beginning with # or repeating the header"
        )
    return kept


def _is_units_row(cells: list[str], columns: dict[str, Column]) -> bool:
    """Whether the row names no nodes, and has words where numbers belong."""
    filled = [
        (column, cells[column.index].strip("()[]-"))
        for column in columns.values()
        if column.index < len(cells) and cells[column.index].strip("()[]-")
    ]
    return all(c.field.kind and not re.search(r"\d", cell) for c, cell in filled)


def _with_units(headings: list[str], cells: list[str]) -> list[str]:
    stated = dict(enumerate(cell.strip("()[]-") for cell in cells))
    return [f"{h} ({stated[i]})" if stated.get(i) else h for i, h in enumerate(headings)]


def _check_widths(source: Source, body: list[Row], headings: list[str]) -> None:
    """Refuse long rows: their cells may have slipped into the wrong columns."""
    width = max(index for index, heading in enumerate(headings) if heading) + 1
    for line, cells in body:
        if any(cells[width:]):
            raise source.error(
                f"the row has {len(cells)} cells, but the header names {width}",
                "Put quotes around any value that holds the separator, such as a decimal comma.",
                line,
            )


def _cells(body: list[Row], index: int) -> list[str]:
    return [cells[index] if index < len(cells) else "" for _, cells in body]


def _is_total(cells: list[str], columns: dict[str, Column]) -> bool:
    """Whether the row says "Total" in place of its nodes."""
    ends = [columns[name].index for name in ("source", "target", "destination") if name in columns]
    names = [cells[index] for index in ends if index < len(cells) and cells[index]]
    return len(names) == 1 and bool(TOTAL.fullmatch(names[0]))
