"""Primal recovery by averaging.

V has kinks, so even at the optimal prices the layers' answers jump: all of a flow takes one path,
where the optimum splits it. But a price settles only if its link's excess capacity averages to 0
or more, so the averaged answers fit together. Since φ is concave, averaged resources give at
least the averaged capacity.
"""

from srra.arrays import Floats
from srra.decomposition.dual import DualValue
from srra.point import Point


class Average:
    """The mean of the prices and answers so far. Iteration k weighs k², so the start fades."""

    def __init__(self) -> None:
        self._weight = 0.0
        self._sums: list[Floats] = []

    def add(self, iteration: int, prices: Floats, answer: DualValue) -> None:
        parts = prices, answer.network.rates, answer.network.flows, answer.radio.resources
        weight = float(iteration**2)
        self._sums = self._sums or [0 * part for part in parts]
        self._weight += weight
        for total, part in zip(self._sums, parts, strict=True):
            total += weight * part

    @property
    def prices(self) -> Floats:
        return self._sums[0] / self._weight

    @property
    def point(self) -> Point:
        rates, flows, resources = (total / self._weight for total in self._sums[1:])
        return Point(rates, flows, resources)
