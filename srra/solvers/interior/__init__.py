"""The structured method: a primal-dual interior-point method on the arc form of problem (7).

`terms` and `program` state the problem, `newton` and `system` take the steps, and `normal` solves
their equations by the elimination of `few` or of `many`. docs/solver.md gives the mathematics.
"""

from srra.channels import FDMA, TDMA, FixedAllocation, FixedBandFDMA, Wired
from srra.problem import Problem
from srra.solvers import Method
from srra.solvers.interior.driver import run
from srra.solvers.interior.terms import TERMS

# A subclass may change what capacity or cost means, so only these very classes are served.
_CHANNELS = (Wired, FixedAllocation, FixedBandFDMA, FDMA, TDMA)


def _refusal(problem: Problem) -> str | None:
    if type(problem.channel) not in _CHANNELS:
        return f"it does not know the channel {type(problem.channel).__name__}"
    if type(problem.objective) not in TERMS:
        return f"it does not know the objective {type(problem.objective).__name__}"
    return None


METHOD = Method("interior", run, gap=1e-6, refusal=_refusal)
