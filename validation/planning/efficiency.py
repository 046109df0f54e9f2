"""The goodput that a saturated link gets for each bit/s of its rate, and what takes the rest.

An attempt holds the link for T, and succeeds with probability s. With no limit on the window and
a = delay / T, the efficiencies are s for selective repeat, s / (1 + 2a(1 − s)) for go-back-N and
s / (1 + 2a) for stop-and-wait. Other windows and timeouts get estimates on the low side.
"""

from dataclasses import dataclass

import numpy as np

import packetsim
from srra.arrays import Floats, ratio
from validation.planning.protocols import Protocols

_TERMS = 256


@dataclass(frozen=True, eq=False)
class Efficiency:
    """Factors in [0, 1] for each link, whose product is `total`.

    Attributes:
        delivery: the part of the airtime that goes to attempts which succeed.
        payload: what headers and acknowledgements leave.
        protocol: what is left by waiting for acknowledgements, and by needless repeats.
    """

    delivery: Floats
    payload: Floats
    protocol: Floats

    @property
    def total(self) -> Floats:
        return self.delivery * self.payload * self.protocol


def link_efficiency(links: packetsim.Links, protocols: Protocols | packetsim.Plan) -> Efficiency:
    """Each link's efficiency at its rate, under the protocols' sizes, header and ARQ."""
    arq, (size, weight) = protocols.arq, size_distribution(protocols)
    on_air = size + protocols.header + (arq.ack_size if arq else 0)
    payload = np.full(len(links), (weight @ size) / (weight @ on_air))
    error_rates, of_link = np.unique(links.bit_error_rate, return_inverse=True)
    intact = (1 - error_rates[:, None]) ** (8 * (size + protocols.header))
    if arq is None:
        delivery = (1 - links.loss) * (intact @ (weight * size) / (weight @ size))[of_link]
        return Efficiency(delivery, payload, np.ones(len(links)))
    # Long packets are hit more often, and their repeats take longer.
    airtime = (1 / np.maximum(intact, 1e-30)) @ (weight * on_air) / (weight @ on_air)
    delivery = (1 - links.loss) * (1 - arq.ack_loss) / airtime[of_link]
    attempts_per_second = links.rate / (8 * (weight @ on_air))
    success = np.maximum(delivery, 1e-9)
    cost = _time_per_packet(arq, success, 2 * links.delay, attempts_per_second)
    return Efficiency(delivery, payload, np.minimum(1 / (success * cost), 1.0))


def size_distribution(protocols: Protocols | packetsim.Plan) -> tuple[Floats, Floats]:
    """Payload sizes in bytes, and their probabilities."""
    sizes = protocols.sizes
    if isinstance(protocols.arrivals, packetsim.Trace):
        size, count = np.unique(protocols.arrivals.size, return_counts=True)
        return size.astype(float), count / count.sum()
    if isinstance(sizes, packetsim.SizeMix):
        return np.array(sizes.sizes, float), np.array(sizes.weights) / sum(sizes.weights)
    if isinstance(sizes, packetsim.ExponentialSize):
        points, weight = np.polynomial.laguerre.laggauss(12)
        return sizes.mean * points, weight
    return np.array([sizes.mean]), np.ones(1)


def guard_efficiency(plan: packetsim.Plan) -> Floats:
    """The part of each link's time share that TDMA guards leave."""
    if plan.tdma is None or not plan.tdma.guard:
        return np.ones(len(plan.links))
    frames = packetsim.link_frames(plan)
    if plan.tdma.slots is not None:
        return 1 - plan.tdma.guard * plan.tdma.slots / frames.length
    left = ratio(frames.usable_share, plan.links.share, otherwise=1.0)
    return np.where(frames.slots > 0, np.minimum(left, 1.0), 1.0)


def _time_per_packet(
    arq: packetsim.Arq, success: Floats, round_trip: Floats, speed: Floats
) -> Floats:
    """In attempt times, of which a link does `speed` a second."""
    cycle = 1 + round_trip * speed
    retry = cycle if arq.timeout is None else 1 + arq.timeout * speed
    failures = 1 / success - 1
    window = arq.window or np.inf
    # A timeout that is too short repeats a packet until its acknowledgement comes.
    needless = np.maximum(np.ceil(cycle / retry - 1e-9) - 1, 0)
    if isinstance(arq, packetsim.GoBackN) or window == 1:
        lossless = np.maximum(cycle / window, 1.0)
        # A needless repeat may still be on the air when the acknowledgement comes.
        return np.maximum(lossless + (needless > 0), needless * retry + 1) + failures * retry
    lossless = np.maximum(cycle / window, 1 + needless)
    if arq.window is None:
        return lossless + failures
    # The window stalls at its oldest packet. Sending it in whole blocks would be slower, and so
    # would stalling for each late packet on its own.
    in_blocks = window * (1 / success + needless) + cycle - 1
    in_blocks += _most_failures(success, arq.window) * (retry - 1)
    slack = np.maximum(window - cycle, 0) / retry
    whole = np.floor(slack)
    overrun = (1 - success) ** (whole + 1) * (1 / success - (slack - whole)) * retry
    return np.minimum(in_blocks / window, lossless + failures + overrun * (retry > 1))


def _most_failures(success: Floats, packets: int) -> Floats:
    """The expected failures of the unluckiest of so many packets, from above."""
    lost = np.minimum(1 - success, 1 - 1e-12)[:, None]
    terms = 1 - (1 - lost ** np.arange(1, _TERMS + 1)) ** packets
    tail = packets * lost[:, 0] ** (_TERMS + 1) / success
    return terms.sum(axis=1) + tail
