"""Rules for the step α_k of the price update (19). No link needs to know of another."""

import numpy as np

from srra.arrays import Floats
from srra.decomposition.market import Market
from srra.objectives.utility import RATE_UNIT

# Keeps 0/0 away from a link that is in perfect balance.
_TINY = 1e-300


class ScaleFreeSteps:
    """Steps that change each price by a factor, so that no unit matters and nothing is tuned.

    At iteration k a price is multiplied by exp(−2·k^(−2/3)·h/scale), within 1/e and e. `scale`
    is the geometric mean of the link's greatest capacity and the root mean square of its past h:
    a link that is seldom far from balance answers more keenly. No step exceeds `longest`.
    """

    def __init__(self, market: Market, longest: Floats | float = np.inf) -> None:
        self.start = market.start
        self._size, self._longest = market.size, longest
        self._mean_square = np.zeros(len(market.size))

    def __call__(self, iteration: int, prices: Floats, excess: Floats) -> Floats:
        self._mean_square += 2 / (iteration + 1) * (excess**2 - self._mean_square)
        scale = np.sqrt(self._size * np.sqrt(self._mean_square)) + _TINY
        exponent = (-2 * iteration ** (-2 / 3) * excess / scale).clip(-1, 1)
        change = prices * np.abs(np.expm1(exponent))
        return np.minimum(change / (np.abs(excess) + _TINY), self._longest)


class PaperSteps:
    """α_k = β/k (section VI-C), with capacities in Mbit/s, from a price of 1 per Mbit/s.

    The paper names no start, and no rule for a shared budget, which takes scale-free steps.
    """

    def __init__(self, market: Market, beta: float) -> None:
        self._beta, self._others = beta, ScaleFreeSteps(market)
        self._is_link = np.arange(len(market.size)) < market.problem.network.link_count
        self.start = np.where(self._is_link, 1 / RATE_UNIT, market.start)

    def __call__(self, iteration: int, prices: Floats, excess: Floats) -> Floats:
        step = self._beta / iteration / RATE_UNIT**2
        return np.where(self._is_link, step, self._others(iteration, prices, excess))
