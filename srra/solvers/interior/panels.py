"""Compiled kernels of the supernodal Cholesky factorisation.

The factor is cut into panels of adjacent columns. A panel stores the rows in which it has entries
as one dense row-major block, which BLAS reads as its transpose.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from llvmlite.binding import add_symbol
from numba import njit, types
from numba.extending import get_cython_function_address

from srra.arrays import Floats, Ints

# A pivot below this part of its diagonal entry is rounding noise, and is raised to it.
_LOST_PIVOT = 1e-15


class Panels(NamedTuple):
    """Panel p has the columns `first[p]` to `first[p + 1]`, and its block starts at `offset[p]`.

    Its rows are `rows[row_start[p]:row_start[p + 1]]`, rising, its own columns first.
    """

    first: Ints
    offset: Ints
    row_start: Ints
    rows: Ints
    of_column: Ints


def _routine(library: str, name: str, arguments: int) -> Any:
    """One of SciPy's routines, linked by name so that its callers can be cached on disk."""
    add_symbol(f"srra_{name}", get_cython_function_address(f"scipy.linalg.cython_{library}", name))
    return types.ExternalFunction(f"srra_{name}", types.void(*[types.voidptr] * arguments))


_dgemm = _routine("blas", "dgemm", 13)
_dtrsm = _routine("blas", "dtrsm", 11)
_dpotrf = _routine("lapack", "dpotrf", 5)
# Fortran takes every argument by address.
_N, _T, _U, _L = (np.array([ord(letter)], np.uint8) for letter in "NTUL")
_ONE, _MINUS_ONE = np.ones(1), -np.ones(1)


@njit(cache=True)
def _integer(value: int) -> Any:
    box = np.empty(1, np.int32)
    box[0] = value
    return box.ctypes


@njit(cache=True)
def _subtract_product(block: Floats, top: int, height: int, width: int, target: Floats) -> None:
    """target −= B·B[:top]ᵀ, where `block` holds the `height` × `width` matrix B."""
    m, n, k = _integer(top), _integer(height), _integer(width)
    b, minus, plus = block.ctypes, _MINUS_ONE.ctypes, _ONE.ctypes
    _dgemm(_T.ctypes, _N.ctypes, m, n, k, minus, b, k, b, k, plus, target.ctypes, m)


@njit(cache=True)
def _next_place(rows: Ints, row: int, low: int, high: int) -> int:
    """Where `row` is in `rows[low:high]`. Rows come in runs, so it is most often the first."""
    while rows[low] != row:
        middle = (low + high) // 2
        if rows[middle] > row:
            high = middle
        else:
            low = max(middle, low + 1)
    return low


@njit(cache=True)
def locate(panels: Panels, rows: Ints, columns: Ints) -> Ints:
    """The place in the factor's storage of each entry of the symmetric matrix."""
    first, offset, row_start, all_rows, of_column = panels
    places = np.empty(len(rows), np.int64)
    for entry in range(len(rows)):
        row, column = max(rows[entry], columns[entry]), min(rows[entry], columns[entry])
        panel = of_column[column]
        top, width = row_start[panel], first[panel + 1] - first[panel]
        place = _next_place(all_rows, row, top, row_start[panel + 1])
        places[entry] = offset[panel] + (place - top) * width + column - first[panel]
    return places


@njit(cache=True)
def subtract_outer_products(
    panels: Panels, data: Floats, start: Ints, rows: Ints, values: Floats, pivots: Floats
) -> None:
    """Subtract v·vᵀ/pivot for each sparse vector v, whose `rows` rise."""
    first, offset, row_start, all_rows, of_column = panels
    for vector in range(len(pivots)):
        begin, stop = start[vector], start[vector + 1]
        while begin < stop:
            panel, end = of_column[rows[begin]], begin + 1
            while end < stop and rows[end] == rows[end - 1] + 1 and of_column[rows[end]] == panel:
                end += 1
            place = top = row_start[panel]
            width = first[panel + 1] - first[panel]
            corner = offset[panel] + rows[begin] - first[panel]
            for entry in range(begin, stop):
                if all_rows[place] != rows[entry]:
                    place = _next_place(all_rows, rows[entry], place, row_start[panel + 1])
                line, factor = corner + (place - top) * width, values[entry] / pivots[vector]
                for step in range(min(end, entry + 1) - begin):
                    data[np.uint64(line + step)] -= factor * values[np.uint64(begin + step)]
                place += 1
            begin = end


@njit(cache=True)
def list_updates(panels: Panels) -> Ints:
    """Rows (target, source, begin, end): `rows[begin:end]` of a source are a target's columns."""
    first, _, row_start, rows, of_column = panels
    updates, count = np.empty((len(rows), 4), np.int64), 0
    for source in range(len(first) - 1):
        begin, stop = row_start[source] + first[source + 1] - first[source], row_start[source + 1]
        while begin < stop:
            target, end = of_column[rows[begin]], begin + 1
            while end < stop and of_column[rows[end]] == target:
                end += 1
            updates[count, 0], updates[count, 1] = target, source
            updates[count, 2], updates[count, 3] = begin, end
            begin, count = end, count + 1
    return updates[:count]


@njit(cache=True, nogil=True)
def apply_updates(panels: Panels, data: Floats, updates: Ints) -> None:
    """Subtract from each target what the elimination of its source, which is done, leaves there."""
    first, offset, row_start, rows, _ = panels
    for update in range(len(updates)):
        target, source = updates[update, 0], updates[update, 1]
        begin, span = updates[update, 2], updates[update, 3] - updates[update, 2]
        inner, height = first[source + 1] - first[source], row_start[source + 1] - begin
        block = data[offset[source] + (begin - row_start[source]) * inner :]
        top, bottom = row_start[target], row_start[target + 1]
        if height == bottom - top:
            _subtract_product(block, span, height, inner, data[offset[target] :])
            continue
        product = np.zeros(height * span)
        _subtract_product(block, span, height, inner, product)
        place, width = top, first[target + 1] - first[target]
        for row in range(height):
            if rows[place] != rows[begin + row]:
                place = _next_place(rows, rows[begin + row], place, bottom)
            line = offset[target] + (place - top) * width - first[target]
            for step in range(span):
                column = rows[np.uint64(begin + step)]
                data[np.uint64(line + column)] += product[np.uint64(row * span + step)]
            place += 1


@njit(cache=True, fastmath={"reassoc", "contract"})
def _dot(one: Floats, one_start: int, other: Floats, other_start: int, count: int) -> float:
    total = 0.0
    for step in range(count):
        total += one[np.uint64(one_start + step)] * other[np.uint64(other_start + step)]
    return total


@njit(cache=True)
def _factor_with_care(block: Floats, matrix: Floats, width: int, diagonal: Floats) -> None:
    """Cholesky's method row by row, raising the pivots that rounding has destroyed."""
    for row in range(width):
        line = row * width
        for column in range(row):
            left = matrix[line + column] - _dot(block, line, block, column * width, column)
            block[line + column] = left / block[column * width + column]
        pivot = matrix[line + row] - _dot(block, line, block, line, row)
        block[line + row] = math.sqrt(max(abs(pivot), _LOST_PIVOT * diagonal[row]))


@njit(cache=True, nogil=True)
def finish_panel(panels: Panels, data: Floats, panel: int, diagonal: Floats) -> None:
    """Factor a panel that has had all its updates; `diagonal` is the matrix's before them."""
    first, offset, row_start, _, _ = panels
    width = first[panel + 1] - first[panel]
    block, own = data[offset[panel] :], diagonal[first[panel] :]
    matrix, status, w = block[: width * width].copy(), np.zeros(1, np.int32), _integer(width)
    _dpotrf(_U.ctypes, w, block.ctypes, w, status.ctypes)
    sound = status[0] == 0
    for row in range(width):
        sound &= block[row * width + row] ** 2 > _LOST_PIVOT * own[row]
    if not sound:
        _factor_with_care(block, matrix, width, own)
    depth = _integer(row_start[panel + 1] - row_start[panel] - width)
    top, below, one = block.ctypes, block[width * width :].ctypes, _ONE.ctypes
    _dtrsm(_L.ctypes, _U.ctypes, _T.ctypes, _N.ctypes, w, depth, one, top, w, below, w)


@njit(cache=True)
def substitute(panels: Panels, data: Floats, values: Floats) -> None:
    """Solve L·Lᵀ·x = `values` in place."""
    first, offset, row_start, rows, _ = panels
    for panel in range(len(first) - 1):
        left, width = first[panel], first[panel + 1] - first[panel]
        for row in range(row_start[panel + 1] - row_start[panel]):
            line, index = offset[panel] + row * width, rows[row_start[panel] + row]
            values[index] -= _dot(data, line, values, left, min(row, width))
            if row < width:
                values[index] /= data[line + row]
    for panel in range(len(first) - 2, -1, -1):
        left, width = first[panel], first[panel + 1] - first[panel]
        for row in range(row_start[panel + 1] - row_start[panel] - 1, -1, -1):
            line, index = offset[panel] + row * width, rows[row_start[panel] + row]
            if row < width:
                values[index] /= data[line + row]
            known = values[index]
            for step in range(min(row, width)):
                values[np.uint64(left + step)] -= known * data[np.uint64(line + step)]
