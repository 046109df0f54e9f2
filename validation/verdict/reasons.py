"""The verdict, and the sentence that gives its ground."""

from collections.abc import Sequence

import numpy as np

from srra.arrays import ratio
from validation.diagnosis.causes import CAUSES
from validation.diagnosis.findings import Diagnosis
from validation.measuring.replay import Replay
from validation.verdict.checks import Check
from validation.verdict.flows import FlowEstimates
from validation.verdict.result import Verdict
from validation.wording import counted, percent, si


def decide(
    replay: Replay, flows: FlowEstimates, checks: Sequence[Check], diagnosis: Diagnosis
) -> tuple[Verdict, str]:
    run, demands = replay.experiment.scenario.run, replay.solution.problem.demands
    tolerance, confidence = f"{100 * run.tolerance:g}%", f"{100 * run.confidence:g}%"
    of_all = f"of {counted(len(demands), 'flow')}"
    if flows.outside.any():
        worst = int(np.argmax(np.abs(flows.deviation) * flows.outside))
        missing = int(flows.outside.sum())
        reason = (
            f"{missing:,} {of_all} {'misses its' if missing == 1 else 'miss their'} predicted "
            f"goodput by more than {tolerance}, with {confidence} confidence. The worst is "
            f"{demands.name(worst)}, at {percent(flows.deviation[worst], signed=True)}."
        )
        for finding in diagnosis.findings[:1]:
            reason += f" The main cause is {CAUSES[finding.cause]}."
        return "fail", reason
    for check in checks:
        if check.status == "fail":
            return "fail", check.message
    if flows.inside.all():
        worst = int(np.argmax(np.abs(flows.deviation)))
        return "pass", (
            f"Every flow's goodput is within {tolerance} of its prediction, with {confidence} "
            f"confidence. The furthest is {demands.name(worst)}, at "
            f"{percent(flows.deviation[worst], signed=True)}."
        )
    low, high = (ratio(end, flows.predicted) - 1 for end in (flows.low, flows.high))
    widest = int(np.argmax((high - low) * ~flows.inside))
    mend = "Raise run.max_events" if run.duration is None else "Lengthen or unset run.duration"
    return "inconclusive", (
        f"After {si(replay.duration, 's', 3)} of simulated time, {(~flows.inside).sum():,} "
        f"{of_all} could still be on either side of {tolerance}: {demands.name(widest)} lies "
        f"between {percent(low[widest], signed=True)} and {percent(high[widest], signed=True)}. "
        f"{mend}, or widen run.tolerance."
    )
