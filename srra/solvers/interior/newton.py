"""The Newton loop: Mehrotra's predictor and corrector, with Gondzio's centring."""

import numpy as np

from srra.arrays import Floats
from srra.solvers.interior.normal import Choice, NormalEquations
from srra.solvers.interior.program import Program
from srra.solvers.interior.system import Iterate, NewtonSystem, Step

_TO_BOUNDARY = 0.99
_CENTRINGS = 2
_LONG_ENOUGH = 0.9
# A step aims to keep at least these parts of the complementarity and of the residuals' worth.
_LEAST_KEPT = 1e-3
_KEPT_OF_RESIDUALS = 0.1
_TOLL = 1.0
_W = 0.5
_MU = 1.0


class Path:
    """Iterates that follow the central path of a program.

    On the path each barrier's pair has the product μ·weight. A link's many arcs weigh less than
    its one slack, which takes fewer steps. Each arc also pays a toll that vanishes with μ; without
    it the barriers would fill every free cycle with more flow than a float can tell from the rest.

    Attributes:
        gap: an estimate of the relative duality gap, with what the residuals are worth.
        infeasibility: the largest residual of a constraint, relative to its terms.
        length: that of the last step, up to 1.
    """

    def __init__(self, program: Program, choice: Choice = None) -> None:
        self.program = program
        self.length = 1.0
        self._equations = NormalEquations(program, choice)
        arcs = len(program.rows.link)
        self._weight = np.ones(program.barriers)
        self._weight[:arcs] = (len(program.rows.links) / arcs) ** _W
        self._total_weight = self._weight.sum()
        self._toll = np.zeros(program.column_count)
        self._toll[:arcs] = _TOLL * self._weight[:arcs] / program.arc_scale
        self._arrive(*self._start())

    def advance(self) -> None:
        """Take one step."""
        system, barriers = self._system, self.program.barriers
        system.factor(self._equations)
        self._factored = system
        change = self._affine_change()
        affine = system.step(change, system.imbalance)
        mu, (forward, dearer) = self._next_mu(affine), affine.lengths()

        target = mu * self._weight
        change -= (forward * dearer) ** 0.5 * affine.primal * affine.dual
        change[:barriers] += target
        imbalance = system.imbalance - mu * self._toll
        step = system.step(change, imbalance)
        for _ in range(_CENTRINGS):
            if min(step.lengths()) > _LONG_ENOUGH:
                break
            centring = self._centred(change, step, target)
            centred = system.step(centring, imbalance)
            if centred.progress < 1.01 * step.progress:
                break
            step, change = centred, centring
        tolerance = max(1e-10, 1e-3 * min(self.infeasibility, self.gap))
        self._take(system.refine(step, change, tolerance), mu)

    def restored(self) -> Floats:
        """The variables of the iterate that the last step led to, as feasible as they get."""
        return self._factored.restore(self.iterate.primal)

    def _start(self) -> tuple[Iterate, float]:
        """Centred multipliers, as large as the dearest variable calls for."""
        program = self.program
        primal, barriers = program.start, program.barriers
        marginal = program.utility.marginal(primal[barriers:])
        costs = np.abs(program.gain) * primal[: program.column_count]
        mu = _MU * max(costs.max(), (marginal * primal[barriers:]).max(initial=0)) or 1.0
        dual = np.append(mu * self._weight / primal[:barriers], marginal)
        prices = np.zeros(program.rows.count + 1)
        prices[program.link_rows] = dual[program.slack]
        return Iterate(primal, dual, prices, program.first_tangents()), mu

    def _take(self, step: Step, mu: float) -> None:
        primal, dual, prices, tangents = self.iterate
        forward, dearer = step.lengths(_TO_BOUNDARY)
        self.length = min(forward, dearer)
        if tangents:
            resources = self.program.resources
            tangents = tangents.moved(primal[resources], step.primal[resources], dearer)
        moved = primal + forward * step.primal, dual + dearer * step.dual
        self._arrive(Iterate(*moved, prices + dearer * step.prices, tangents), mu)

    def _arrive(self, iterate: Iterate, mu: float) -> None:
        program, barriers, (primal, dual, prices, _) = self.program, self.program.barriers, iterate
        self.iterate = iterate
        self._system = system = NewtonSystem(program, iterate)
        self._complementarity = system.products[:barriers].sum()
        self._mismatch = np.log(program.utility.marginal(primal[barriers:]) / dual[barriers:])
        self._residuals_worth = max(
            np.abs(prices) @ np.abs(system.residual),
            np.abs(system.imbalance - mu * self._toll) @ primal[: program.column_count],
            system.overpromised,
            system.products[barriers:] @ self._mismatch**2,
        )
        self.gap = max(self._complementarity, self._residuals_worth) / program.gap_unit(primal)
        self.infeasibility = np.abs(system.residual / system.size).max()

    def _affine_change(self) -> Floats:
        """How each pair's product must change to reach the optimum.

        A utility's pair is its argument y and a multiplier q, which must equal the marginal
        utility c·y^−α. Newton's method does far better on y·q^(1/α) = constant than on that form.
        """
        change, root = -self._system.products, max(self.program.utility.alpha, 1)
        change[self.program.barriers :] *= -root * np.expm1(self._mismatch / root)
        return change

    def _next_mu(self, affine: Step) -> float:
        """Mehrotra's rule, held back where φ's curvature makes the residuals lag behind."""
        left = self._products_after(affine, *affine.lengths()).sum() / self._complementarity
        lag = min(_KEPT_OF_RESIDUALS * self._residuals_worth / self._complementarity, 0.5)
        kept = max(min(left, 1) ** 3, lag, _LEAST_KEPT)
        return float(kept * self._complementarity / self._total_weight)

    def _centred(self, change: Floats, step: Step, target: Floats) -> Floats:
        """`change`, amended for the products that a longer step would take far from `target`."""
        longer = (min(1.5 * length + 0.2, 1) for length in step.lengths())
        products, highest = self._products_after(step, *longer), 10 * target
        amendment = np.minimum(np.maximum(products, target / 10), highest) - products
        centring = change.copy()
        centring[: len(target)] += np.maximum(amendment, -highest)
        return centring

    def _products_after(self, step: Step, forward: float, dearer: float) -> Floats:
        primal, dual, *_ = self.iterate
        products = (primal + forward * step.primal) * (dual + dearer * step.dual)
        return products[: self.program.barriers]
