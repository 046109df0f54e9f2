"""The causes of a shortfall: their names, what shows them on a link, and what mends them."""

import math

import numpy as np

import packetsim
from validation.diagnosis.ledger import Ledger
from validation.measuring.replay import Replay
from validation.planning.experiment import Experiment
from validation.wording import percent, si

CAUSES = {
    "buffer": "buffer overflow",
    "channel_loss": "channel loss",
    "retries": "exhausted retries",
    "arq_idle": "ARQ idle time",
    "slot_rounding": "a coarse TDMA frame",
    "overhead": "overheads",
    "splitting": "splitting imbalance",
    "collisions": "collisions",
    "slow_link": "a link slower than planned",
    "dead_link": "a dead link",
    "overload": "more load than capacity",
    "no_route": "packets without a route",
    "end_to_end": "end-to-end retransmission",
    "sources": "sources that send less than planned",
    "queueing": "queues that are still filling",
}

_PLAN_FOR_IT = "Set radio.plan_for_loss = true"
_ADVICE = {
    "retries": "Raise or unset arq.max_retries.",
    "slow_link": "Give the scenario the link's real rate, and solve again.",
    "dead_link": "Remove the link or set its loss to 1, and solve again.",
    "no_route": "Raise packets.hop_limit, or mend the routes.",
    "end_to_end": "Raise end_to_end.window and end_to_end.max_retries.",
    "sources": "Give every flow its rate, or its packets in the trace.",
    "queueing": "These packets are not lost; a longer run.duration counts fewer of them.",
}


def evidence(cause: str, link: int, replay: Replay, ledger: Ledger) -> str:
    """A link's name, with the figure that shows the cause on it."""
    experiment, links = replay.experiment, replay.measured.links
    name, attempts = experiment.network.link_name(link), max(links.attempts[link], 1)
    excess = ledger.excess[cause][link] if cause in ledger.excess else 0.0
    if cause == "channel_loss":
        shown = f"loses {percent(links.channel_losses[link] / attempts, 1)} of its attempts"
    elif cause == "collisions":
        shown = f"{percent(links.collisions[link] / attempts, 0)} of its attempts collide"
        shown += _busiest_rival(link, replay)
    elif cause == "splitting":
        shown = f"its node sends it {si(ledger.misrouted[link], 'bit/s', 3)} too much"
    elif cause == "overload":
        shown = f"is offered {percent(math.exp(excess), 1)} of its capacity"
    elif cause == "dead_link":
        shown = "carries nothing"
    elif excess > 1e-3:
        shown = f"has {percent(-math.expm1(-excess), 1)} less capacity"
    else:
        verb = "holds" if cause == "queueing" else "drops"
        shown = f"{verb} {percent(ledger.lost[cause][link])} of its packets"
    return f"{name} ({shown})"


def advice(cause: str, experiment: Experiment, worst: float) -> str:
    """The setting to change. `worst` is the greatest part that a flow loses to the cause."""
    plan, tolerance = experiment.plan, experiment.scenario.run.tolerance
    blind = not experiment.scenario.radio.plan_for_loss
    replan = f"{_PLAN_FOR_IT}." if blind else "Solve again with these settings."
    lower = "lower packets.load"
    match cause:
        case "buffer":
            # At load 1 the loss falls in proportion to the buffer.
            enough = max(plan.buffer_packets, 1) * max(3 * worst / tolerance, 2)
            return f"Raise packets.buffer to about {float(f'{enough:.1g}'):.0f}, or {lower}."
        case "channel_loss" if plan.arq is None:
            return 'Repeat lost packets: set arq.protocol = "selective-repeat".'
        case "channel_loss":
            stated = "State the loss in network.loss or the links' file, and solve again"
            return f"{_PLAN_FOR_IT if blind else stated}, or {lower}."
        case "arq_idle":
            return f'{replan} Or use arq.protocol = "selective-repeat" with a wider arq.window.'
        case "overhead":
            return f"{replan} Or raise packets.size, or cut packets.header and tdma.guard."
        case "slot_rounding":
            return _frame_advice(plan)
        case "splitting" if plan.forwarding == "hash":
            return 'Raise packets.subflows, or set packets.forwarding = "round-robin".'
        case "splitting":
            return "Give the link's node the solution's splitting ratios."
        case "collisions":
            return "Set radio.plan_for_interference = true, and solve again."
        case "overload":
            solution = experiment.solution
            used = solution.traffic > 0
            fits = float(np.min(solution.capacity[used] / solution.traffic[used]))
            return f"Lower packets.load to {fits:.3g} or less."
    return _ADVICE[cause]


def _frame_advice(plan: packetsim.Plan) -> str:
    if plan.tdma is not None and plan.tdma.slots is not None:
        return "Raise tdma.slots, or unset it for exact shares."
    if plan.tdma is not None and not plan.tdma.fragment:
        return "Set tdma.fragment = true, or lengthen tdma.frame."
    return "Shorten or unset tdma.frame, or raise packets.buffer."


def _busiest_rival(link: int, replay: Replay) -> str:
    pairs = replay.experiment.plan.conflicts
    if pairs is None or not (pairs == link).any():
        return ""
    rivals = pairs[:, ::-1][pairs == link]
    busiest = rivals[np.argmax(replay.measured.links.busy_time[rivals])]
    return f"; it conflicts with {replay.experiment.network.link_name(busiest)}"
