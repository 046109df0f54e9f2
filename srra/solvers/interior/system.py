"""The optimality conditions, linearised at one iterate."""

import math
from typing import NamedTuple

import numpy as np

from srra.arrays import Floats, sum_by
from srra.solvers.interior import jacobian as kernels
from srra.solvers.interior.normal import NormalEquations
from srra.solvers.interior.program import Program
from srra.solvers.interior.tangents import Tangents

_REFINEMENTS = 3


class Iterate(NamedTuple):
    """The positive quantities and their multipliers (see `Pairs`), and the rows' multipliers."""

    primal: Floats
    dual: Floats
    prices: Floats
    tangents: Tangents | None


class Step(NamedTuple):
    """A change to an `Iterate`, and the multiples of it at which a primal or a dual reaches 0."""

    primal: Floats
    dual: Floats
    prices: Floats
    primal_reach: float
    dual_reach: float

    def lengths(self, to_boundary: float = 1.0) -> tuple[float, float]:
        """How much of the primal and of the dual step can be taken."""
        return min(to_boundary * self.primal_reach, 1), min(to_boundary * self.dual_reach, 1)

    @property
    def progress(self) -> float:
        return math.prod(self.lengths())


class NewtonSystem:
    """The residuals at an iterate and, once it is factored, the steps that remove them.

    Attributes:
        residual: each constraint's value.
        size: the sum of the magnitudes of each constraint's terms.
        imbalance: the negative gradient of the Lagrangian.
        overpromised: the worth of the capacity that the tangents have above φ.
    """

    def __init__(self, program: Program, iterate: Iterate) -> None:
        self.program, self.iterate = program, iterate
        pairs, jacobian = program.pairs, program.jacobian
        primal, dual, prices, tangents = iterate
        resources = primal[program.resources]
        touching = tangents.touching(resources) if tangents else resources
        constant, hessian = program.linearise(touching)
        self.residual = kernels.add_product(jacobian, primal, constant, False)
        self.size = kernels.add_product(jacobian, primal, np.abs(constant), True)
        self.products = primal * dual
        pushed = kernels.force(pairs, primal, self.products, -program.cost)
        self.imbalance = kernels.subtract_transposed(jacobian, prices, pushed)
        link_prices = dual[program.draft.slack]
        self._bend = -link_prices * hessian
        self.overpromised = 0.0
        if tangents:
            self.imbalance[program.resources] -= (self._bend * (resources - touching)).sum(axis=1)
            self.overpromised = link_prices @ program.below_tangents(resources)

    def factor(self, equations: NormalEquations) -> None:
        program, (primal, dual, *_) = self.program, self.iterate
        count, pairs = program.column_count, program.pairs
        stiffness = dual / primal
        np.add.at(stiffness, pairs.column, pairs.slope * stiffness[count:])
        self._weights = self._invert(stiffness[:count])
        self._solve = equations.elimination.solve
        if (dense := program.dense_column) >= 0:
            self._weights[dense] = 0
        equations.factor(program.jacobian.value, self._weights)
        if dense >= 0:
            jacobian = program.jacobian
            own = jacobian.column == dense
            self._border = sum_by(jacobian.row[own], jacobian.value[own], len(self.residual))
            self._response = self._solve(self._border)
            self._corner = stiffness[dense] + self._border @ self._response

    def step(self, change: Floats, imbalance: Floats, residual: Floats) -> Step:
        """The step that changes each pair's product by `change`, and removes the residuals."""
        force = kernels.force(self.program.pairs, self.iterate.primal, change, imbalance)
        variables, prices = self._direction(force, residual)
        return self._complete(change, variables, prices)

    def refine(self, step: Step, change: Floats, residual: Floats, tolerance: float) -> Step:
        """The step, corrected for the rounding that makes it miss the constraints."""
        jacobian, count = self.program.jacobian, self.program.column_count
        variables, prices = step.primal[:count], step.prices
        error = kernels.add_product(jacobian, variables, residual, False)
        worst = first = np.abs(error / self.size).max()
        for _ in range(_REFINEMENTS):
            if worst <= tolerance:
                break
            more, dearer = self._direction(np.zeros(count), error)
            error = kernels.add_product(jacobian, more, error, False)
            before, worst = worst, np.abs(error / self.size).max()
            if not worst < before:
                worst = before
                break
            variables, prices = variables + more, prices + dearer
            if worst > before / 2:
                break
        return self._complete(change, variables, prices) if worst < first else step

    def _complete(self, change: Floats, variables: Floats, prices: Floats) -> Step:
        primal, dual, *_ = self.iterate
        steps = kernels.complete(self.program.pairs, primal, dual, change, variables)
        return Step(steps[0], steps[1], prices, steps[2], steps[3])

    def _direction(self, force: Floats, residual: Floats) -> tuple[Floats, Floats]:
        """Solve Θ⁻¹·Δv + Jᵀ·Δy = force and J·Δv = −residual."""
        jacobian, coupled = self.program.jacobian, self.program.coupled
        unopposed = kernels.weigh(self._weights, coupled, force)
        prices = self._solve(kernels.add_product(jacobian, unopposed, residual, False))
        if (dense := self.program.dense_column) >= 0:
            move = (force[dense] - self._border @ prices) / self._corner
            prices += move * self._response
        net_force = kernels.subtract_transposed(jacobian, prices, force)
        variables = kernels.weigh(self._weights, coupled, net_force)
        if dense >= 0:
            variables[dense] = move
        return variables, prices

    def _invert(self, stiffness: Floats) -> Floats:
        """Θ: the inverse of the barriers' curvature plus that of −price·φ."""
        resources, bend = self.program.resources, self._bend
        if len(resources) < 2:
            stiffness[resources.ravel()] += bend.ravel()
            return 1 / stiffness
        # φ grows in proportion to both resources, so its Hessian is singular: no terms cancel.
        one, other = stiffness[resources]
        determinant = one * other + one * bend[1, 1] + other * bend[0, 0]
        weights = np.append(1 / stiffness, -bend[0, 1] / determinant)
        weights[resources] = np.array([other + bend[1, 1], one + bend[0, 0]]) / determinant
        return weights
