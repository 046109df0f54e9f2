"""The one entry point to every method."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from srra.arrays import ratio, sum_by
from srra.certificate import Certificate, relative_gap
from srra.errors import InfeasibleError, ModelError, SolverError
from srra.feasibility import faults
from srra.objectives import MinMaxUtilization
from srra.point import Candidate
from srra.problem import Problem
from srra.solution import Solution
from srra.solvers import Limits, Method, methods_for


def solve(
    problem: Problem,
    *,
    method: str | Method = "auto",
    gap: float | None = None,
    max_iterations: int | None = None,
) -> Solution:
    """The optimum of a problem, with lean, loop-free routes and a bound that proves it.

    Args:
        method: "auto", "interior", "conic", "subgradient", "accpm", "columns", or your own.
            "auto" takes the best that serves the problem, and falls back to the next if it stalls.
        gap: the `Solution.gap` to reach; by default the method's own.
        max_iterations: the most that each method may take.

    Raises:
        InfeasibleError: the demands, or the least rates, cannot be met.
        SolverError: no feasible point was found, although one may exist.
    """
    if gap is not None and not 0 < gap < math.inf:
        raise ModelError(f"gap is {gap}. Give a positive number, such as 1e-6.")
    if max_iterations is not None and max_iterations < 1:
        raise ModelError(f"max_iterations is {max_iterations}. Give at least 1.")
    methods = methods_for(problem, method)
    limits = Limits(gap or methods[0].gap, max_iterations)
    search = _with_ties_broken if problem.objective.breaks_ties else _try_in_turn
    with _time_compiling() as compiling:
        start = time.perf_counter()
        solution = search(problem, methods, limits)
        seconds = time.perf_counter() - start
    return replace(solution, seconds=max(seconds - sum(compiling), 0.0))


@contextmanager
def _time_compiling() -> Iterator[list[float]]:
    """Afterwards, the list holds the seconds that Numba spent compiling or reading its cache."""
    from numba.core import event

    seconds: list[float] = []
    with event.install_timer("numba:compiler_lock", seconds.append):
        yield seconds


def _try_in_turn(problem: Problem, methods: list[Method], limits: Limits) -> Solution:
    certificate = Certificate(problem)
    notes: list[str] = []
    last: tuple[str, Candidate] | None = None
    for method in methods:
        for candidate in method.run(problem, limits):
            certificate.offer(candidate, limits.gap)
            last = method.name, candidate
            if certificate.gap <= limits.gap:
                break
        if certificate.gap <= limits.gap:
            break
        if certificate.point is None and not notes:
            _refuse_if_infeasible(problem)
        reached = "no feasible point" if certificate.point is None else f"gap {certificate.gap:.2g}"
        notes.append(f"Method {method.name} stopped at {reached}; {limits.gap:g} was asked.")
    if certificate.point is None or last is None:
        raise SolverError(
            " ".join(notes) + " Allow more iterations, try another method, or, if the demands "
            "only just fit, lower them a little."
        )
    name, candidate = last
    reached_gap, proved = certificate.gap <= limits.gap, problem.objective.built_in
    return Solution(
        problem=problem,
        point=certificate.point,
        objective=certificate.value,
        bound=certificate.bound,
        gap=certificate.gap,
        status="feasible" if not reached_gap else "optimal" if proved else "unproven",
        prices=certificate.prices,
        shared_prices=certificate.shared_prices,
        method=name,
        iterations=candidate.iterations,
        seconds=0.0,
        history=candidate.history,
        notes=tuple(notes),
    )


def _with_ties_broken(problem: Problem, methods: list[Method], limits: Limits) -> Solution:
    """Let the objective choose among the optima, as long as the first certificate holds."""
    # The first solve leaves half of the gap for the later ones to give way in.
    first = _try_in_turn(problem, methods, replace(limits, gap=limits.gap / 2))
    if first.gap > limits.gap:
        return first
    best = latest = replace(first, status="optimal")
    tie_break, margin = problem.objective.tie_break, min(limits.gap / 4, 1e-6)
    while further := tie_break(latest.problem, latest.point, latest.prices, margin):
        try:
            latest = _try_in_turn(further, methods, replace(limits, start=latest.point))
        except (SolverError, InfeasibleError):
            break
        gap = relative_gap(problem, latest.point, first.bound)
        if gap > limits.gap or faults(problem, latest.point):
            break
        value = problem.objective.value(problem, latest.point)
        best = replace(best, point=latest.point, objective=value, gap=gap)
    else:
        return best
    note = "The least rate is optimal, but the rates above it could not all be raised in turn."
    return replace(best, notes=(*best.notes, note))


def _refuse_if_infeasible(problem: Problem) -> None:
    """Raise `InfeasibleError` if prices prove that the required rates do not fit."""
    required = problem.required_rates
    if problem.objective.may_overload or not required.any():
        return
    demands = replace(problem.demands, rate=required)
    fit = solve(Problem(problem.channel, demands, MinMaxUtilization()))
    if fit.bound < 1:
        return
    network = problem.network
    # Only a constraint that binds has a price.
    worth = fit.prices * fit.capacity
    binding = np.flatnonzero(ratio(worth, worth.max()) > 1e-4)
    binding = binding[np.argsort(-worth[binding], kind="stable")].tolist()
    links = tuple(network.links[link] for link in binding)
    nodes: tuple[str, ...] = ()
    limit = f"These links are full: {_some([network.link_name(link) for link in binding])}."
    if problem.channel.resource_names:
        by_node = sum_by(network.source[binding], worth[binding], network.node_count)
        nodes = tuple(network.nodes[n] for n in np.argsort(-by_node, kind="stable") if by_node[n])
        if problem.channel.scheduled:
            limit = f"These links fill the frame: {_some([network.link_name(k) for k in binding])}."
        else:
            limit = f"These nodes have no resources left: {_some(list(nodes))}."
    what = "least rates" if problem.objective.elastic else "demands"
    fraction = 1 / fit.objective
    raise InfeasibleError(
        f"The {what} cannot be met: only {100 * fraction:.4g}% of them fits. {limit} "
        f"Lower the {what}, or add capacity there.",
        fraction,
        nodes,
        links,
    )


def _some(names: list[str], most: int = 8) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
