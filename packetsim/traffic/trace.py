"""Arrivals replayed from a trace."""

import csv
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from packetsim.checks import (
    LARGEST_PACKET,
    Floats,
    Integers,
    PlanError,
    assign,
    column,
    indices,
    names,
    number,
    whole,
)
from packetsim.traffic.arrivals import Arrivals


@dataclass(frozen=True, init=False, eq=False)
class Trace(Arrivals):
    """Recorded packets. Their sizes take the place of the plan's.

    Attributes:
        time: when each packet is made, s.
        size: its payload, bytes.
        source, destination: its flow. Without them every source plays the whole trace.
        scaled: if true, each source loops over its packets from a random point, at the speed
            that gives its rate. If false it plays them once, at their times, unless its rate is 0.
    """

    name = "trace"

    time: Floats
    size: Integers
    source: tuple[str, ...] | None
    destination: tuple[str, ...] | None
    scaled: bool

    def __init__(
        self,
        time: ArrayLike,
        size: ArrayLike,
        *,
        source: Iterable[object] | None = None,
        destination: Iterable[object] | None = None,
        scaled: bool = False,
    ) -> None:
        assign(self, time=column("trace.time", time, None), scaled=scaled)
        assign(
            self,
            size=indices("trace.size", size, self.time.size, LARGEST_PACKET + 1),
            source=None if source is None else names("trace.source", source),
            destination=None if destination is None else names("trace.destination", destination),
        )
        if self.time.size == 0 or np.any(self.size == 0):
            raise PlanError("A trace needs at least one packet, and sizes of at least 1 byte.")
        ends = [len(ids) for ids in (self.source, self.destination) if ids is not None]
        if ends not in ([], [self.time.size] * 2):
            raise PlanError("Give every packet of a trace a source and a destination, or none.")

    @classmethod
    def from_csv(cls, path: str | os.PathLike[str], *, scaled: bool = False) -> "Trace":
        """Read the columns `time,size` (s, bytes) and optionally `source,destination`."""
        try:
            with Path(path).open(newline="", encoding="utf-8-sig") as file:
                reader = csv.DictReader(file, skipinitialspace=True)
                header = set(reader.fieldnames or ())
                if not {"time", "size"} <= header:
                    raise PlanError("the first line must name the columns time and size.")
                ends: list[str] = [name for name in ("source", "destination") if name in header]
                rows = [_parse(row, ends, reader.line_num) for row in reader]
            flow = {name: [row[2 + k] for row in rows] for k, name in enumerate(ends)}
            return cls([row[0] for row in rows], [row[1] for row in rows], scaled=scaled, **flow)
        except OSError as error:
            raise PlanError(f"{path}: cannot be read ({error.strerror}).") from None
        except (UnicodeDecodeError, csv.Error) as error:
            raise PlanError(f"{path}: is not UTF-8 CSV ({error}).") from None
        except PlanError as error:
            raise PlanError(f"{path}: {error}") from None


def _parse(row: dict[str, str], ends: list[str], line: int) -> tuple[float, int, *tuple[str, ...]]:
    try:
        time, size = float(row["time"]), float(row["size"])
    except (TypeError, ValueError):
        raise PlanError(f"line {line}: time and size must be numbers (s and bytes).") from None
    if not all(row[name] for name in ends):
        raise PlanError(f"line {line}: the source or the destination is missing.")
    return (
        number(f"line {line}: time", time),
        whole(f"line {line}: size", size, 1, LARGEST_PACKET),
        *(row[name] for name in ends),
    )
