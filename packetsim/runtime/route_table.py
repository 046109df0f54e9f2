"""The kernel's splitting ratios."""

import numpy as np

from packetsim.checks import Integers
from packetsim.kernel.state import AT_DESTINATION, CAUSE_COUNT, DEAD_END, DRAW_BITS
from packetsim.network import Routes
from packetsim.plan import Plan
from packetsim.runtime.engine import Engine
from packetsim.runtime.frames import sums_before


class RouteTable:
    """Every (table, link) entry seen so far, in the order of the measurements.

    Entries are never removed, as packets may still wait on a link whose ratio has gone to 0.

    Attributes:
        record: where each entry is among the kernel's routes, which are sorted by junction.
    """

    def __init__(self, engine: Engine, plan: Plan) -> None:
        self._engine = engine
        self._plan = plan
        self.table: Integers = np.zeros(0, np.int64)
        self.link: Integers = np.zeros(0, np.int64)
        self.record: Integers = np.zeros(0, np.int64)
        engine.allocate("routes", len(plan.sources))
        engine.allocate("route_drops", len(plan.sources) * CAUSE_COUNT)

    def set_routes(self, routes: Routes, link_record: Integers) -> None:
        """`link_record` tells where each link is among the kernel's."""
        link_count = len(self._plan.links)
        wanted = routes.table * link_count + routes.link
        fresh = ~np.isin(wanted, self.table * link_count + self.link)
        if fresh.any():
            self._add(routes.table[fresh], routes.link[fresh])
        known = self.table * link_count + self.link
        order = np.argsort(known)
        records = self._engine["routes"]
        records["link"][self.record] = link_record[self.link]
        records["ratio"] = 0.0
        records["ratio"][self.record[order[np.searchsorted(known[order], wanted)]]] = routes.ratio
        self._connect()

    def _junctions(self) -> Integers:
        topology = self._plan._topology
        return topology.junction(self.table, topology.tail[self.link])

    def _add(self, table: Integers, link: Integers) -> None:
        """Make room for new entries; the old ones, and the packets on them, are renumbered."""
        engine, flow_count, old_count = self._engine, len(self._plan.sources), self.link.size
        self.table, self.link = np.append(self.table, table), np.append(self.link, link)
        record = flow_count + np.argsort(np.lexsort((self.link, self._junctions())))
        moved = np.arange(flow_count + old_count)
        moved[self.record] = record[:old_count]
        self.record = record
        routes, drops = engine["routes"], engine["route_drops"].reshape(-1, CAUSE_COUNT)
        count = flow_count + record.size
        engine.allocate("routes", count)[moved] = routes
        engine.allocate("route_drops", count * CAUSE_COUNT).reshape(-1, CAUSE_COUNT)[moved] = drops
        if moved.size:
            engine["packets"]["route"] = moved[engine["packets"]["route"]]

    def _connect(self) -> None:
        """Turn ratios into thresholds, and point each entry at those of its far end."""
        topology, sources = self._plan._topology, self._plan.sources
        order = np.argsort(self.record)
        junction = self._junctions()[order]
        entries = self._engine["routes"][len(sources) :]
        first = np.searchsorted(junction, junction)
        total = np.bincount(first, entries["ratio"], first.size)[first]
        entries["ratio"] = ratio = entries["ratio"] / np.where(total > 0, total, 1.0)
        last = np.full(first.size, -1)
        np.maximum.at(last, first[ratio > 0], np.flatnonzero(ratio > 0))
        below_one = np.minimum(sums_before(ratio, junction) + ratio, 1 - 2.0**-DRAW_BITS)
        closed = np.arange(first.size) >= last[first]
        entries["threshold"] = np.where(closed, 1.0, below_one) * 2.0**DRAW_BITS

        table = np.concatenate([sources.table, self.table[order]])
        node = np.concatenate([topology.origin, topology.head[self.link[order]]])
        reached = topology.junction(table, node)
        onward = np.where(
            np.isin(reached, junction[total > 0]),
            len(sources) + np.searchsorted(junction, reached),
            DEAD_END,
        )
        arrived = node == topology.destination[table]
        self._engine["routes"]["onward"] = np.where(arrived, AT_DESTINATION, onward)
