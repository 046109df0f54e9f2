"""Each flow's shortfall by cause, and the findings that follow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from packetsim import Measurements
from srra.arrays import Bools, Floats, ratio
from validation.diagnosis.causes import CAUSES, advice, evidence
from validation.diagnosis.ledger import Ledger, keep_ledger
from validation.fluid.paths import Paths
from validation.measuring.replay import Replay
from validation.verdict.flows import FlowEstimates
from validation.verdict.links import LinkEstimates
from validation.wording import percent, some

_WORTH_TELLING = 0.05
"""The least part of the shortfall for a finding, and of its worst link's for another link."""


@dataclass(frozen=True)
class Finding:
    """One cause.

    Attributes:
        cause: a key of `CAUSES`.
        share: its part of the shortfall of the flows that failed, or of all if none did.
        links: the positions of the links to blame, the worst first.
        advice: the setting to change.
    """

    cause: str
    share: float
    links: tuple[int, ...]
    message: str
    advice: str


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """Why goodput is below its prediction.

    Attributes:
        shortfall: for each of `CAUSES`, each flow's bit/s. They add up to what the flow lacks.
        findings: the causes that matter, the greatest first.
    """

    shortfall: dict[str, Floats]
    findings: tuple[Finding, ...]


def diagnose(
    replay: Replay,
    windows: Sequence[Measurements],
    flows: FlowEstimates,
    links: LinkEstimates,
    clump: float,
) -> Diagnosis:
    experiment = replay.experiment
    ledger = keep_ledger(replay, windows, clump)
    paths = Paths.of(experiment.plan.routes, experiment.solution.problem)
    shortfall = _shortfall(replay, flows, ledger, paths)
    judged: Bools = flows.outside if flows.outside.any() else flows.predicted > 0
    parts = {cause: ratio(lack, flows.predicted) * judged for cause, lack in shortfall.items()}
    whole = sum(part.sum() for part in parts.values())
    reaching = paths.arrivals(judged.astype(float), ledger.survival)
    misrouted = ledger.misrouted.any() and links.traffic.off.any()

    findings = []
    for cause, part in parts.items():
        share = float(part.sum() / whole) if whole else 0.0
        if share >= _WORTH_TELLING or (cause == "splitting" and misrouted):
            harm = reaching * ledger.lost.get(cause, 0.0)
            blamed = _worst(ledger.misrouted if cause == "splitting" else harm)
            message = _message(cause, share, blamed, replay, ledger)
            mend = advice(cause, experiment, float(part.max()))
            findings.append(Finding(cause, share, blamed, message, mend))
    # Wrong routes that cost no goodput are still the reason for the verdict.
    first = "splitting" if misrouted and not flows.outside.any() else None
    findings.sort(key=lambda finding: (finding.cause != first, -finding.share))
    return Diagnosis(shortfall, tuple(findings))


def _shortfall(
    replay: Replay, flows: FlowEstimates, ledger: Ledger, paths: Paths
) -> dict[str, Floats]:
    """What a flow lacks is its own; the proportions of the causes are those of its links."""
    experiment, survival = replay.experiment, ledger.survival
    lack = np.maximum(flows.predicted - flows.goodput, 0)
    unsent = np.clip(flows.predicted - experiment.offered, 0, lack)
    weights = dict.fromkeys(CAUSES, np.zeros(len(lack)))
    weights |= {
        cause: paths.along(lost, survival) for cause, lost in ledger.lost.items() if lost.any()
    }
    on_links = sum(weights.values()) + np.zeros(len(lack))
    if experiment.plan.end_to_end is not None:
        at_source = ratio(lack - unsent, experiment.offered) - on_links
        weights["end_to_end"] = np.maximum(at_source, 0)
    else:
        weights["queueing"] = weights["queueing"] + (on_links == 0)
    scale = ratio(lack - unsent, sum(weights.values()) + np.zeros(len(lack)))
    return {cause: weight * scale for cause, weight in weights.items()} | {"sources": unsent}


def _worst(harm: Floats) -> tuple[int, ...]:
    order = np.argsort(-harm, kind="stable")
    return tuple(order[harm[order] > _WORTH_TELLING * harm.max()].tolist())


def _message(
    cause: str, share: float, links: tuple[int, ...], replay: Replay, ledger: Ledger
) -> str:
    title = CAUSES[cause][0].upper() + CAUSES[cause][1:]
    where = some([evidence(cause, link, replay, ledger) for link in links])
    return f"{title}: {percent(share, 0)} of the shortfall{', on ' + where if links else ''}."
