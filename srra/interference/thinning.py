"""The same rates on fewer links and in fewer slots.

An interior-point method spreads traffic over every optimal route, and each link in use needs a
slot. The simplex method moves to a corner, where most of these links and slots are empty.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import block_array, csr_array

from srra.arrays import Floats, Ints, ratio, sum_by
from srra.interference.duals import channel_of
from srra.interference.frames import Frame
from srra.interference.highs import TICKS, add_columns, new_program
from srra.point import Point
from srra.problem import Problem
from srra.routing.acyclic import cancel_cycles, forward

_MOST_PIVOTS = 50_000
_DUST = 1e-8


def thinned(problem: Problem, point: Point, frame: Frame) -> tuple[Point, Frame]:
    """The routes with the least airtime, among the point's own links and the frame's own sets.

    The frame gets no longer, no budget is used more, and no node spends more of what costs.
    """
    network, channel = problem.network, channel_of(problem)
    point = _routed(problem, point, point.flows.copy())
    commodity, link = np.nonzero(point.flows)
    flows = point.flows[commodity, link]
    if not len(flows):
        return point, frame
    # A flow variable is a multiple of its present value, and a slot's is its length in ticks.
    goodput, tick = channel.efficiency * channel.slot_rate, frame.length / TICKS
    airtime = flows / goodput[link] / tick
    time = _placed(airtime, link, network.link_count)
    spending = _spending(problem) @ time
    limits = spending.sum(axis=1)
    if not problem.objective.frugal(problem).any():
        limits = np.maximum(limits, channel.budgets.limit / tick)
    balance = _balance(problem, commodity, link, flows)
    slots = csr_array(frame.sets.T, dtype=float)
    rows: list[list[Any]] = [
        [time, -slots],
        [None, np.ones((1, len(frame.sets)))],
        [spending, None],
        [balance, None],
    ]
    program = new_program(
        np.concatenate([np.zeros(network.link_count), [TICKS], limits, balance.sum(axis=1)]),
        simplex_iteration_limit=_MOST_PIVOTS,
    )
    add_columns(program, np.append(-airtime, np.zeros(len(frame.sets))), block_array(rows).T)
    program.run()
    if program.getModelStatus().name != "kOptimal":
        return point, frame
    multiple, ticks = np.split(np.maximum(program.getSolution().col_value, 0), [len(flows)])
    thin = np.zeros_like(point.flows)
    thin[commodity, link] = flows * multiple
    point = _routed(problem, point, thin)
    return point, Frame(frame.sets, tick * ticks).covering(ratio(point.traffic, goodput))


def _routed(problem: Problem, point: Point, flows: Floats) -> Point:
    """The point's rates, sent in the splitting ratios of `flows` but for their dust."""
    outgoing, supply = problem.network.outgoing, problem.commodities.supply(point.rates)
    order = cancel_cycles(*outgoing, flows)
    return replace(point, flows=forward(*outgoing, flows, order, supply, _DUST))


def _spending(problem: Problem) -> csr_array:
    """The channel's budgets as a matrix of shape (budget, link)."""
    budgets = problem.channel.budgets
    shape = len(budgets), problem.network.link_count
    return csr_array((budgets.weight, (budgets.row, budgets.column)), shape)


def _balance(problem: Problem, commodity: Ints, link: Ints, flows: Floats) -> csr_array:
    """Inflow less outflow at each node that sends a commodity, in ticks of its present outflow."""
    network = problem.network
    tail, head = (
        commodity * network.node_count + end[link] for end in (network.source, network.target)
    )
    cells = len(problem.commodities) * network.node_count
    unit = ratio(TICKS, sum_by(tail, flows, cells))
    net = _placed(flows * unit[head], head, cells) - _placed(flows * unit[tail], tail, cells)
    return net[np.unique(tail)]


def _placed(values: Floats, rows: Ints, height: int) -> csr_array:
    return csr_array((values, (rows, np.arange(len(values)))), (height, len(values)))
