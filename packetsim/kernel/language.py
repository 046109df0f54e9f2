"""The vocabulary that kernel code is written in. `lowering` teaches it to Numba.

The kernel's state is C-like records in NumPy memory, reached from one pointer. So a call passes
a pointer or two and counts no references, and a small function costs nothing once inlined.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Annotated, Any, Generic, TypeVar, cast, get_args, get_origin

import numpy as np

Int32 = Annotated[int, np.int32]
UInt64 = Annotated[int, np.uint64]
# Fields that only Python writes, so that the compiler may rely on what it has read of them.
Setting = Annotated[int, np.int64]
RealSetting = Annotated[float, np.float64]
CACHE_LINE = 64

Item = TypeVar("Item")
Function = TypeVar("Function", bound=Callable[..., Any])

INLINED: list[Callable[..., Any]] = []
OUT_OF_LINE: list[Callable[..., Any]] = []
VIEWERS: list[tuple[Callable[..., Any], type]] = []


class Record:
    """A struct, declared by annotations: float, int, the types above, `Array` or `Record`."""


class Array(Generic[Item]):
    """A pointer to items. Only Python may point it elsewhere. Indices are not checked."""

    def __getitem__(self, index: int) -> Item:
        raise NotImplementedError("only compiled code reads an Array")

    def __setitem__(self, index: int, value: Item) -> None:
        raise NotImplementedError("only compiled code writes an Array")


@cache
def dtype_of(kind: Any) -> np.dtype[Any]:
    """The memory layout of a record or of a field."""
    if get_origin(kind) is Array:
        return np.dtype(np.intp)
    if get_origin(kind) is Annotated:
        return cast(np.dtype[Any], np.dtype(get_args(kind)[1]))
    if not issubclass(kind, Record):
        return np.dtype({float: np.float64, int: np.int64}[kind])
    fields = np.dtype([(n, dtype_of(k)) for n, k in kind.__annotations__.items()], align=True)
    size = fields.itemsize
    if size > CACHE_LINE // 2:  # whole lines, so that the first fields share one
        size = -(-size // CACHE_LINE) * CACHE_LINE
    layout = {name: fields.fields[name] for name in kind.__annotations__}  # type: ignore[index]
    return np.dtype(
        {
            "names": list(layout),
            "formats": [field[0] for field in layout.values()],
            "offsets": [field[1] for field in layout.values()],
            "itemsize": size,
        },
        align=True,
    )


def allocate(kind: Any, count: int, keeping: Any = None) -> Any:
    """`count` zeroed items that start on a cache line, the first of them copied from `keeping`."""
    dtype = dtype_of(kind)
    raw = np.zeros(count * dtype.itemsize + CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % CACHE_LINE
    if keeping is not None:
        raw[start : start + keeping.nbytes] = keeping.view(np.uint8)
    return raw[start : start + count * dtype.itemsize].view(dtype)


def kernel(function: Function) -> Function:
    """Compile a function into each of its callers."""
    INLINED.append(function)
    return function


def subroutine(function: Function) -> Function:
    """Compile a function once, and call it: for code that is long or seldom run."""
    OUT_OF_LINE.append(function)
    return function


def switch(
    cases: Sequence[Callable[[Any, Any, Any], Item]],
) -> Callable[[int, Any, Any, Any], Item]:
    """A kernel function that passes its last three arguments to the case that the first picks."""
    case, number = cases[-1], len(cases) - 1
    if number == 0:
        return kernel(lambda _, first, second, third: case(first, second, third))
    earlier = switch(cases[:-1])

    def choose(choice: int, first: Any, second: Any, third: Any) -> Item:
        if choice == number:
            return case(first, second, third)
        return earlier(choice, first, second, third)

    return kernel(choose)


def viewer(kind: type[Item]) -> Callable[[int], Array[Item]]:
    """A kernel function that gives the records of `kind` at an address."""

    def view(address: int) -> Array[Item]:
        raise NotImplementedError("only compiled code follows an address")

    VIEWERS.append((view, kind))
    return view


def select(condition: bool, if_true: int, if_false: int) -> int:
    """A choice made without a branch, for conditions that the processor cannot predict."""
    return if_true if condition else if_false


def bits_of(value: float) -> int:
    """The bits of a float as an integer; from 0 up, the two have the same order."""
    return int(np.float64(value).view(np.int64))


def float_of(bits: int) -> float:
    """The inverse of `bits_of`."""
    return float(np.int64(bits).view(np.float64))


@kernel
def lesser(one: float, other: float) -> float:
    """`min` in one instruction, as it need not care for NaN."""
    return one if one < other else other


def prefetch(record: Record) -> None:
    """Start loading a record into the cache."""
