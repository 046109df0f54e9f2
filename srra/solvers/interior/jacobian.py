"""The constraints' Jacobian, and the compiled loops of a Newton step over all the variables."""

from typing import NamedTuple

import numpy as np
from numba import njit

from srra.arrays import Floats, Ints

_compiled = njit(cache=True, error_model="numpy")


class Jacobian(NamedTuple):
    """The arcs are its first columns, with −1 at `tail` and +1 at `head` and `link`.

    The other columns hold `value[i]` at (`row[i]`, `column[i]`).
    """

    tail: Ints
    head: Ints
    link: Ints
    row: Ints
    column: Ints
    value: Floats


class Pairs(NamedTuple):
    """The positive quantities, each with a multiplier: every variable, and then the margins.

    Margin i is a constant plus `sign[i]` times variable `column[i]`. A step keeps
    primal·Δdual + slope·dual·Δprimal at a given value; the slope is 1 but for some margins.
    """

    column: Ints
    sign: Floats
    slope: Floats


@_compiled
def add_product(jacobian: Jacobian, vector: Floats, start: Floats, size: bool) -> Floats:
    """start + J·vector, or with `size` the sum of the terms' magnitudes."""
    tail, head, link, row, column, value = jacobian
    result = start.copy()
    for arc in range(len(tail)):
        flow = vector[arc]
        result[np.uint64(tail[arc])] += flow if size else -flow
        result[np.uint64(head[arc])] += flow
        result[np.uint64(link[arc])] += flow
    for entry in range(len(row)):
        term = value[entry] * vector[column[entry]]
        result[row[entry]] += abs(term) if size else term
    result[-1] = 1.0 if size else 0.0
    return result


@_compiled
def subtract_transposed(jacobian: Jacobian, prices: Floats, start: Floats) -> Floats:
    """start − Jᵀ·prices."""
    tail, head, link, row, column, value = jacobian
    result = start.copy()
    for arc in range(len(tail)):
        drop = prices[np.uint64(tail[arc])] - prices[np.uint64(head[arc])]
        result[arc] -= prices[np.uint64(link[arc])] - drop
    for entry in range(len(row)):
        result[column[entry]] -= value[entry] * prices[row[entry]]
    return result


@_compiled
def weigh(weights: Floats, coupled: Ints, vector: Floats) -> Floats:
    """Θ·vector, where Θ's entries between the `coupled` columns follow its diagonal."""
    count = len(vector)
    result = np.empty(count)
    for column in range(count):
        result[column] = weights[column] * vector[column]
    for pair in range(coupled.shape[1]):
        one, other = coupled[0, pair], coupled[1, pair]
        result[one] += weights[count + pair] * vector[other]
        result[other] += weights[count + pair] * vector[one]
    return result


@_compiled
def force(pairs: Pairs, primal: Floats, change: Floats, start: Floats) -> Floats:
    """`start`, plus what the wanted `change` of each pair's product asks of its variable."""
    count = len(start)
    result = np.empty(count)
    for column in range(count):
        result[column] = start[column] + change[column] / primal[column]
    for margin in range(len(pairs.column)):
        push = change[count + margin] / primal[count + margin]
        result[pairs.column[margin]] += pairs.sign[margin] * push
    return result


@_compiled
def complete(
    pairs: Pairs, primal: Floats, dual: Floats, change: Floats, step: Floats
) -> tuple[Floats, Floats, float, float]:
    """The steps of all pairs from that of the variables, and the longest that stay positive."""
    count = len(step)
    primal_step, dual_step = np.empty(len(primal)), np.empty(len(primal))
    for pair in range(count):
        primal_step[pair] = step[pair]
        dual_step[pair] = (change[pair] - dual[pair] * step[pair]) / primal[pair]
    for margin in range(len(pairs.column)):
        pair = count + margin
        primal_step[pair] = pairs.sign[margin] * step[pairs.column[margin]]
        moved = pairs.slope[margin] * dual[pair] * primal_step[pair]
        dual_step[pair] = (change[pair] - moved) / primal[pair]
    primal_reach = dual_reach = 1e3
    for pair in range(len(primal)):
        if primal[pair] + primal_reach * primal_step[pair] < 0:
            primal_reach = -primal[pair] / primal_step[pair]
        if dual[pair] + dual_reach * dual_step[pair] < 0:
            dual_reach = -dual[pair] / dual_step[pair]
    return primal_step, dual_step, primal_reach, dual_reach
