"""The peer for minimax utilisation on fixed capacities: SciPy's HiGHS on the plain LP."""

import math
import time

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

import srra
from benchmarks.plain_cvxpy import Answer


def solve_with_highs(problem: srra.Problem, *, time_limit: float = math.inf) -> Answer:
    """Minimise u under traffic ≤ u·capacity, with a flow for each destination on each link."""
    start = time.perf_counter()
    network, commodities = problem.network, problem.commodities
    count, links = len(commodities), np.arange(network.link_count)
    ones, shape = np.ones(len(links)), (network.node_count, len(links))
    leaving, entering = (
        sparse.csr_array((ones, (end, links)), shape) for end in (network.source, network.target)
    )
    # In units of a typical demand, which HiGHS's absolute tolerances can resolve.
    unit = problem.required_rates.mean()
    supply = commodities.supply(problem.required_rates / unit)
    supply[np.arange(count), commodities.destination] = -supply.sum(axis=1)
    conservation = sparse.kron(sparse.eye_array(count), leaving - entering)
    traffic = sparse.kron(np.ones((1, count)), sparse.eye_array(len(links)))
    result = linprog(
        np.append(np.zeros(count * len(links)), 1),
        A_ub=sparse.hstack([traffic, -problem.channel.greatest_capacity[:, None] / unit]),
        b_ub=np.zeros(len(links)),
        A_eq=sparse.hstack([conservation, sparse.csr_array((supply.size, 1))]),
        b_eq=supply.ravel(),
        method="highs",
        options={"time_limit": time_limit},
    )
    status, value = ("optimal", result.fun) if result.success else ("failed", math.nan)
    return Answer(status, value, time.perf_counter() - start)
