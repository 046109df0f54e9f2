"""What every objective provides: a value, a bound from prices, and a form for CVXPY."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from srra.arrays import Bools, Floats
from srra.point import Point

if TYPE_CHECKING:
    import cvxpy as cp

    from srra.problem import Problem
    from srra.solvers.model import Model


class Formulation(NamedTuple):
    """Minimise `cost`, which is near 1, under `constraints`; `unit` makes it the objective's."""

    cost: cp.Expression
    constraints: list[cp.Constraint]
    unit: float


class Objective(ABC):
    """The f of problem (7). By default it minimises the cost of carrying the given demands."""

    kind: ClassVar[str]
    may_overload: ClassVar[bool] = False
    """Whether a link may carry more than its capacity."""
    built_in: ClassVar[bool] = True
    """Whether its bound needs no solver, and less traffic for the same rates is never worse."""
    breaks_ties: ClassVar[bool] = False
    """Whether `tie_break` chooses among its optima."""

    @property
    def elastic(self) -> bool:
        """Whether it chooses the rates, instead of carrying given ones."""
        return False

    @property
    def sign(self) -> int:
        """+1 if it is maximised, −1 if minimised."""
        return -1

    @abstractmethod
    def value(self, problem: Problem, point: Point) -> float:
        """The objective at a feasible point."""

    @abstractmethod
    def bound(self, problem: Problem, prices: Floats, shared_prices: Floats | None = None) -> float:
        """The dual function: a value that no feasible point beats, for any prices ≥ 0."""

    @abstractmethod
    def formulate(self, problem: Problem, model: Model) -> Formulation:
        """The objective and the terms for the rates, in the model's scaled variables."""

    def check(self, problem: Problem) -> None:  # noqa: B027
        """Raise `ModelError` if this objective does not go with the channel or the demands."""

    def gap_unit(self, problem: Problem, point: Point) -> float:
        """What the distance from value to bound is divided by, to be free of units."""
        return abs(self.value(problem, point))

    def typical_rates(self, problem: Problem) -> Floats:
        """Rates of about the size that a solver will find."""
        return problem.required_rates

    def room(self, problem: Problem, point: Point) -> Floats:
        """The traffic up to which each link can be filled without harm to the value."""
        return problem.channel.capacity(point.resources)

    def frugal(self, problem: Problem) -> Bools:
        """The resources that count against the value, of shape (resource, link)."""
        return np.zeros(problem.channel.most.shape, bool)

    def finish(self, problem: Problem, point: Point) -> Point:
        """A repaired point of the solvers' form of the problem, as one of the problem itself."""
        return point

    def price_factor(self, problem: Problem, prices: Floats, shared_prices: Floats | None) -> float:
        """Where the bound ignores the prices' scale, the factor that makes them marginal values."""
        return 1.0

    def tie_break(
        self, problem: Problem, point: Point, prices: Floats, margin: float
    ) -> Problem | None:
        """A further problem, if any, over the points within a relative `margin` of this value."""
        return None


def cheapest_routing(problem: Problem, prices: Floats) -> float:
    """What the required rates pay on their cheapest paths."""
    return float(problem.commodities.path_prices(prices) @ problem.required_rates)
