"""What is fixed before the first packet: when to look, and the risk that each look may take."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import takewhile

import numpy as np

import packetsim
from srra.arrays import Bools
from validation.measuring.effort import event_budget, event_limit, events_per_second
from validation.measuring.replications import LOOKS_AT, look_times
from validation.planning.efficiency import size_distribution
from validation.planning.experiment import Experiment

_FIRST_LOOK = 25.0
"""Events of each replication before the first look, times the tolerance squared."""
_AFFORDABLE_EVENTS = 2e8
_OWN_PACKETS = 50.0
"""What a flow needs to be judged by its own packets, times the tolerance."""
_CYCLES = 4


@dataclass(frozen=True, eq=False)
class Design:
    """The plan of one sequential test.

    Attributes:
        batch: the length of a first batch, in s.
        looks: the times of the looks, in first batches after `run.warm_up`.
        budget: the events that all replications together may take.
        risk: the chance of error that one side of an interval has at one look.
        clump: the packets that the plan may lose at a stroke, without a sign beforehand.
        shortest: the measured s below which a cycle of the plan could hide a loss.
        thin: the flows that send too little to be judged by their own packets alone.
    """

    batch: float
    looks: tuple[int, ...]
    budget: int
    risk: float
    clump: float
    shortest: float
    thin: Bools

    @classmethod
    def of(cls, experiment: Experiment, first_events: float = 0.0) -> Design:
        """`first_events` puts the first look off until all replications have had so many."""
        run, plan = experiment.scenario.run, experiment.plan
        speed = events_per_second(experiment) * run.replications
        if run.duration is None:
            budget = event_budget(experiment)
            first = max(_FIRST_LOOK / run.tolerance**2 * run.replications, first_events)
            batch = min(first, budget / 16) / speed / LOOKS_AT[0]
            looks = tuple(takewhile(lambda look: look * batch * speed <= budget, look_times()))
        else:
            budget = event_limit(experiment, run.duration * run.replications)
            batch, looks = (run.duration - run.warm_up) / LOOKS_AT[-1], LOOKS_AT[-1:]
        clump = _clump(plan)
        affordable = experiment.offered / (8 * plan.mean_size) * _AFFORDABLE_EVENTS
        thin = affordable / events_per_second(experiment) < _OWN_PACKETS * clump / run.tolerance
        # With end-to-end repeats, what a link loses says little about what a flow loses.
        thin &= (experiment.offered > 0) & (plan.end_to_end is None)
        risk = (1 - run.confidence) / 2 / len(looks)
        return cls(batch, looks, budget, risk, clump, _CYCLES * _longest_cycle(experiment), thin)


def _clump(plan: packetsim.Plan) -> float:
    """A geometric run of mean length n weighs in a variance like a clump of 2n − 1."""
    runs = [1.0]
    if plan.bursts is not None:
        runs.append(plan.bursts.length)
    if isinstance(plan.arrivals, packetsim.OnOff):
        runs.append(plan.arrivals.burst)
    size, weight = size_distribution(plan)
    return (2 * max(runs) - 1) * float(weight @ size**2) / plan.mean_size**2


def _longest_cycle(experiment: Experiment) -> float:
    """A TDMA frame of a set length, or the time that a flow of median rate takes over its trace."""
    plan = experiment.plan
    frame = plan.tdma.frame or 0.0 if plan.tdma else 0.0
    if not isinstance(plan.arrivals, packetsim.Trace):
        return frame
    offered = experiment.offered[experiment.offered > 0]
    players = 1 if plan.arrivals.source is None else len(offered)
    return max(frame, 8 * float(plan.arrivals.size.sum() / players / np.median(offered)) / _CYCLES)
