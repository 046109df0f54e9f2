"""A left-looking supernodal Cholesky factorisation, whose panels are shared among threads."""

import threading
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from srra.arrays import Floats, Ints
from srra.solvers.interior import panels as kernels
from srra.solvers.interior.threads import run_tasks, threads_for

_WIDEST_PANEL = 128


class Cholesky:
    """The factor of a symmetric positive matrix. Put its lower triangle in `data`, then `factor`.

    Args:
        blocks: for each supernode in turn, its count of columns and its rows below those, rising.
    """

    def __init__(self, blocks: Iterable[tuple[int, Ints]]) -> None:
        self.panels = panels = _cut(blocks)
        self.data = np.zeros(panels.offset[-1])
        columns = np.arange(len(panels.of_column))
        self.diagonal_places = self.locate(columns, columns)
        widths, heights = np.diff(panels.first), np.diff(panels.row_start)
        self._operations = float(widths @ heights.astype(float) ** 2)
        updates = kernels.list_updates(panels)
        updates = updates[np.argsort(updates[:, 0], kind="stable")]
        bounds = np.searchsorted(updates[:, 0], np.arange(len(panels.first))).tolist()
        self._updates = [updates[begin:end] for begin, end in pairwise(bounds)]

    def locate(self, rows: Ints, columns: Ints) -> Ints:
        """Where these entries, or their mirror images, are in `data`."""
        places: Ints = kernels.locate(self.panels, rows, columns)
        return places

    def factor(self, diagonal: Floats) -> None:
        """Factor in place. A pivot is judged against its entry of `diagonal`."""
        threads = threads_for(self._operations)
        if threads > 1:
            self._factor_in_threads(diagonal, threads)
            return
        for panel, updates in enumerate(self._updates):
            kernels.apply_updates(self.panels, self.data, updates)
            kernels.finish_panel(self.panels, self.data, panel, diagonal)

    def solve(self, values: Floats) -> None:
        """Replace a right-hand side by the solution."""
        kernels.substitute(self.panels, self.data, values)

    def _factor_in_threads(self, diagonal: Floats, threads: int) -> None:
        """A panel takes its updates in their fixed order, each as soon as its source is done."""
        done = [threading.Event() for _ in self._updates]

        def factor_panel(panel: int) -> None:
            updates, applied = self._updates[panel], 0
            try:
                for place, source in enumerate(updates[:, 1].tolist()):
                    if not done[source].is_set():
                        kernels.apply_updates(self.panels, self.data, updates[applied:place])
                        applied = place
                        done[source].wait()
                kernels.apply_updates(self.panels, self.data, updates[applied:])
                kernels.finish_panel(self.panels, self.data, panel, diagonal)
            finally:
                done[panel].set()

        run_tasks(factor_panel, len(done), threads)


def _cut(blocks: Iterable[tuple[int, Ints]]) -> kernels.Panels:
    """Cut each supernode into panels of nearly equal width."""
    first, rows = [0], []
    for width, below in blocks:
        left, pieces = first[-1], -(-width // _WIDEST_PANEL)
        for piece in range(1, pieces + 1):
            rows.append(np.concatenate([np.arange(first[-1], left + width), below]))
            first.append(left + width * piece // pieces)
    widths, heights = np.diff(first), np.array([len(each) for each in rows])
    return kernels.Panels(
        first=np.array(first),
        offset=np.append(0, np.cumsum(widths * heights)),
        row_start=np.append(0, np.cumsum(heights)),
        rows=np.concatenate(rows),
        of_column=np.repeat(np.arange(len(widths)), widths),
    )
