"""Maximum utility (8), with weighted α-fair utilities."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from srra.allocation import respond
from srra.arrays import Floats, ratio
from srra.errors import ModelError
from srra.objectives.base import Formulation, Objective
from srra.point import Point

if TYPE_CHECKING:
    import cvxpy as cp

    from srra.problem import Problem
    from srra.solvers.model import Model

RATE_UNIT = 1e6
"""Utilities count rates in Mbit/s."""


@dataclass(frozen=True)
class MaxUtility(Objective):
    """Maximise Σ weight·U(rate / 1 Mbit/s), each rate between its least and greatest.

    U(s) is ln s for `alpha` = 1 (proportional fairness), and otherwise s^(1−α)/(1−α): `alpha` = 0
    is total throughput. The limit of large `alpha` is `MaxMinRate`.
    """

    alpha: float = 1.0

    kind = "max-utility"

    def __post_init__(self) -> None:
        if not 0 <= self.alpha < math.inf:
            raise ModelError(
                f"alpha is {self.alpha}. Give a finite number from 0 up, "
                "or use MaxMinRate for max-min fairness."
            )

    @property
    def elastic(self) -> bool:
        return True

    @property
    def sign(self) -> int:
        return 1

    def utility(self, rates: Floats, weight: Floats) -> Floats:
        """Each flow's weight·U."""
        with np.errstate(divide="ignore", over="ignore"):
            if self.alpha == 1:
                return weight * np.log(rates / RATE_UNIT)
            return weight * (rates / RATE_UNIT) ** (1 - self.alpha) / (1 - self.alpha)

    def marginal(self, rates: Floats, weight: Floats) -> Floats:
        """The derivative of `utility`, per bit/s. The second derivative is −α·marginal/rate."""
        with np.errstate(divide="ignore", over="ignore"):
            return weight * (rates / RATE_UNIT) ** -self.alpha / RATE_UNIT

    def best_rates(self, problem: Problem, path_prices: Floats) -> Floats:
        """The rates that maximise each flow's utility less what its path costs."""
        demands = problem.demands
        if self.alpha == 1:  # a quick form, for the inner loop of dual decomposition
            wanted = demands.weight / np.maximum(path_prices, 1e-150)
        else:
            worth = ratio(demands.weight / RATE_UNIT, path_prices, otherwise=np.inf)
            with np.errstate(over="ignore"):
                wanted = RATE_UNIT * worth ** (1 / self.alpha if self.alpha else np.inf)
        return np.minimum(np.maximum(wanted, demands.least), problem.rate_limits)

    def value(self, problem: Problem, point: Point) -> float:
        return float(self.utility(point.rates, problem.demands.weight).sum())

    def bound(self, problem: Problem, prices: Floats, shared_prices: Floats | None = None) -> float:
        """V(p) = V_net(p) + V_comm(p), equations (11) to (13)."""
        path_prices = problem.commodities.path_prices(prices)
        rates = self.best_rates(problem, path_prices)
        surplus = self.utility(rates, problem.demands.weight).sum() - path_prices @ rates
        return float(surplus + respond(problem.channel, prices, shared_prices).bound)

    def gap_unit(self, problem: Problem, point: Point) -> float:
        """Σ rate·marginal, so that a gap of 0.01 is worth 1% more on every rate."""
        return float(self._worth(point.rates, problem.demands.weight).sum())

    def typical_rates(self, problem: Problem) -> Floats:
        alone = ratio(1.0, problem.channel.greatest_capacity)
        crowding = np.maximum(problem.congestion(np.ones(len(problem.demands))), alone)
        share = 1 / problem.commodities.path_prices(crowding)
        return np.clip(share, problem.demands.least, problem.rate_limits)

    def formulate(self, problem: Problem, model: Model) -> Formulation:
        worth = self._worth(model.rate_unit, problem.demands.weight)
        utility, cones = self._scaled_utility(model.scaled_rates)
        unit = float(worth.mean())
        return Formulation(-(worth / unit) @ utility, [*cones, *model.rate_range()], unit)

    def _worth(self, rates: Floats, weight: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            return weight * (rates / RATE_UNIT) ** (1 - self.alpha)

    def _scaled_utility(self, rates: cp.Expression) -> tuple[cp.Expression, list[cp.Constraint]]:
        import cvxpy as cp

        if self.alpha in (0, 1):
            return (cp.log(rates) if self.alpha else rates), []
        power, one = cp.Variable(rates.shape), np.ones(rates.shape)
        if self.alpha < 1:
            cone = cp.PowCone3D(rates, one, power, (1 - self.alpha) * one)
        else:
            cone = cp.PowCone3D(power, rates, one, one / self.alpha)
        return power / (1 - self.alpha), [cone]
