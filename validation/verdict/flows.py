"""Each flow's long-run goodput, with an interval, beside its prediction."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from srra.arrays import Bools, Floats, ratio
from validation.fluid.paths import Paths
from validation.inference.batches import student, total, variance_of_total
from validation.inference.loss import Loss, bound_loss
from validation.measuring.replications import Record
from validation.planning.experiment import Experiment
from validation.verdict.design import Design


@dataclass(frozen=True, eq=False)
class FlowEstimates:
    """Bit/s for each flow, in the order of the demands.

    Attributes:
        predicted: the solution's rate times the load.
        goodput: the known offered rate times the measured part that was delivered.
        low, high: the interval of the long-run goodput.
        inside, outside: whether the whole interval is within the tolerance, or beyond it.
        from_links: whether the flow is so thin that its links' packets speak for it too.
    """

    predicted: Floats
    goodput: Floats
    low: Floats
    high: Floats
    inside: Bools
    outside: Bools
    from_links: Bools

    @property
    def deviation(self) -> Floats:
        """Goodput over prediction, less 1."""
        return ratio(self.goodput, self.predicted, otherwise=1.0) - 1

    @property
    def status(self) -> list[str]:
        """Each flow's "pass", "fail" or "inconclusive"."""
        return np.select([self.outside, self.inside], ["fail", "pass"], "inconclusive").tolist()


def estimate_flows(
    experiment: Experiment, design: Design, record: Record, cut: int, paths: Paths
) -> FlowEstimates:
    """The intervals after dropping `cut` batches.

    A pass needs every flow inside, so its chance of error is at most one flow's. A fail needs only
    one outside, so the end that can fail a flow takes a risk divided by their number.
    """
    tolerance = experiment.scenario.run.tolerance
    predicted, offered = experiment.predicted, experiment.offered
    floor, ceiling = (1 - tolerance) * predicted, (1 + tolerance) * predicted
    risk = design.risk / np.where(design.thin, 2, 1)
    corrected = risk / len(predicted)
    loss = bound_loss(
        record.flows.after(cut),
        packet_bits=8 * experiment.plan.mean_size,
        clump=design.clump,
        risk_of_less=corrected,
        risk_of_more=np.where(offered > ceiling, corrected, risk),
    )
    lost, least, most = loss.undelivered, loss.least, loss.most
    from_links = design.thin & (not any(end.routes.stranded.any() for end in record.ends))
    if from_links.any():
        linked = _loss_along_paths(experiment, design, record, cut, paths)
        from_links &= (linked.least <= most) & (least <= linked.most)
        lost = np.where(from_links, linked.undelivered, lost)
        least = np.where(from_links, np.maximum(least, linked.least), least)
        most = np.where(from_links, np.minimum(most, linked.most), most)
    if record.batch_length * record.busy[:, cut:].shape[1] < design.shortest:
        least, most = np.zeros_like(least), np.ones_like(most)
    low, high = offered * (1 - most), offered * (1 - least)
    return FlowEstimates(
        predicted,
        np.clip(offered * (1 - lost), low, high),
        low,
        high,
        inside=(floor <= low) & (high <= ceiling),
        outside=(high < floor) | (ceiling < low),
        from_links=from_links,
    )


def _loss_along_paths(
    experiment: Experiment, design: Design, record: Record, cut: int, paths: Paths
) -> Loss:
    """What a thin flow loses, from all the packets on its links.

    It is too thin to change them. It meets a full queue for the part of the time that the queue
    is full, exactly so at its first link; for the others, what was measured counts double towards
    the upper bound and half towards the lower.
    """
    risk = design.risk / 2
    links = bound_loss(
        record.links.after(cut),
        packet_bits=8 * experiment.plan.mean_size,
        clump=design.clump,
        risk_of_less=risk / len(np.unique(paths.link)),
        risk_of_more=risk,
    )
    full = record.full[:, cut:]
    time = record.batch_length * full[..., 0].size
    blocking, margin = total(full) / time, student(full, risk) * np.sqrt(variance_of_total(full))
    most = np.maximum(links.most + links.dropped, 2 * blocking + margin / time)

    def end_to_end(loss: Floats) -> Floats:
        loss = np.minimum(loss, 1)
        return np.minimum(paths.along(loss, 1 - loss), 1)

    return Loss(*map(end_to_end, (links.undelivered, links.dropped, links.least / 2, most)))
