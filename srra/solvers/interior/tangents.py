"""Where to linearise φ on links that have both their power and their bandwidth allocated.

There φ's gradient depends only on the ratio of the two. As an unused link's resources shrink a
hundredfold in one step, that ratio jumps about, and Newton's method with it. So the ratio of the
tangent is an unknown of its own that moves with the prices, as in Chan, Golub and Mulet's method
for total variation. With the received power S and the band W, a tangent at the signal-to-noise
ratio x has the equation (W + S)/(1 + x) = W, which is linearised in 1/(1 + x).
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from srra.arrays import Floats

_GREATEST_FACTOR = 10


@dataclass(frozen=True, eq=False)
class Tangents:
    """A signal-to-noise ratio `snr` for each link, whose gain over noise density is `density`."""

    density: Floats
    snr: Floats

    @classmethod
    def at(cls, density: Floats, resources: Floats) -> Self:
        return cls(density, density * resources[0] / resources[1])

    def touching(self, resources: Floats) -> Floats:
        """The resources with the tangents' ratio that have the same W + S as these."""
        band = (resources[1] + self.density * resources[0]) / (1 + self.snr)
        return np.array([self.snr * band / self.density, band])

    def moved(self, resources: Floats, step: Floats, length: float) -> Self:
        """The tangents after `length` of the Newton step that changes the resources by `step`."""
        power, band = resources + step
        total = resources[1] + self.density * resources[0]
        growth = length * (self.snr * band - self.density * power) / total
        signal, noise = np.maximum(1 - growth / self.snr, 1e-9), np.maximum(1 + growth, 1e-9)
        factor = np.clip(signal / noise, 1 / _GREATEST_FACTOR, _GREATEST_FACTOR)
        return replace(self, snr=self.snr * factor)
