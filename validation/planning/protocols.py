"""A scenario's packet settings, as the simulator's objects."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

import packetsim
from packetsim.traffic.sizes import Sizes
from validation.formats import fields, units
from validation.formats.headings import Field, Vocabulary
from validation.formats.source import Source
from validation.formats.table import read_table
from validation.scenario import Scenario

_TRACE_COLUMNS = Vocabulary(
    Field("time", "timestamp t arrival", units.TIME),
    Field("size", "length len bytes packetsize", units.SIZE),
    fields.SOURCE,
    fields.DESTINATION,
)


@dataclass(frozen=True, eq=False)
class Protocols:
    """The options of a `packetsim.Plan` that do not depend on a solution."""

    arrivals: packetsim.Arrivals
    sizes: Sizes
    header: int
    arq: packetsim.Arq | None
    end_to_end: packetsim.EndToEnd | None
    bursts: packetsim.GilbertElliott | None

    @classmethod
    def of(cls, scenario: Scenario) -> "Protocols":
        with refusals_at(scenario, "packets"):
            arrivals, sizes = _arrivals(scenario), _sizes(scenario)
        return cls(
            arrivals,
            sizes,
            scenario.packets.header,
            _arq(scenario),
            _end_to_end(scenario),
            _bursts(scenario),
        )

    def options(self) -> dict[str, Any]:
        return dict(vars(self))


@contextmanager
def refusals_at(scenario: Scenario, key: str) -> Iterator[None]:
    """Point the simulator's refusals to a place in the scenario."""
    try:
        yield
    except packetsim.PlanError as error:
        raise scenario.error(key, str(error).rstrip(".")) from None


def _arrivals(scenario: Scenario) -> packetsim.Arrivals:
    packets = scenario.packets
    if packets.arrivals == "trace" and packets.trace is not None:
        return _read_trace(scenario.open(packets.trace), scaled=packets.scale_trace)
    process = packetsim.ARRIVALS[packets.arrivals]
    return process(**packets.model_dump(include=set(process.__dataclass_fields__) - {"name"}))


def _read_trace(source: Source, *, scaled: bool) -> packetsim.Trace:
    table = read_table(source, _TRACE_COLUMNS, ["time", "size"])
    numbers = table.numbers()
    time, size = numbers["time"], numbers["size"]
    for row in np.flatnonzero(np.isnan(time) | ~(size >= 1) | (size != np.round(size))):
        cause = "a packet needs a time, and a size of one or more whole bytes"
        raise source.error(cause, "Correct or remove the row.", table.lines[row])
    ends = {name: table.names(name) for name in ("source", "destination") if name in table.columns}
    try:
        return packetsim.Trace(time, size.astype(np.int64), scaled=scaled, **ends)
    except packetsim.PlanError as error:
        raise source.error(str(error).rstrip("."), "") from None


def _sizes(scenario: Scenario) -> Sizes:
    packets = scenario.packets
    if packets.sizes == "mix":
        sizes, weights = zip(*packets.mix, strict=True)
        return packetsim.SizeMix(sizes, weights)
    if packets.sizes == "exponential":
        return packetsim.ExponentialSize(packets.size)
    return packetsim.FixedSize(packets.size)


def _arq(scenario: Scenario) -> packetsim.Arq | None:
    if scenario.arq.protocol == "none":
        return None
    protocol = packetsim.ARQ_PROTOCOLS[scenario.arq.protocol]
    with refusals_at(scenario, "arq"):
        return protocol(**scenario.arq.model_dump(exclude={"protocol"}))


def _end_to_end(scenario: Scenario) -> packetsim.EndToEnd | None:
    if not scenario.end_to_end.enabled:
        return None
    with refusals_at(scenario, "end_to_end"):
        return packetsim.EndToEnd(**scenario.end_to_end.model_dump(exclude={"enabled"}))


def _bursts(scenario: Scenario) -> packetsim.GilbertElliott | None:
    loss = scenario.loss
    if loss.burst_length is None:
        return None
    with refusals_at(scenario, "loss"):
        return packetsim.GilbertElliott(
            length=loss.burst_length, bad_loss=loss.bad_loss, good_loss=loss.good_loss
        )
