"""Run, look, and run longer, until the flows are decided or the budget is spent."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

import packetsim
import srra
from srra.arrays import ratio
from validation.diagnosis.findings import diagnose
from validation.errors import InputError
from validation.fluid.paths import Paths
from validation.inference.warm_up import has_settled, warm_up
from validation.measuring.effort import Progress
from validation.measuring.pooling import pooled
from validation.measuring.replay import Replay
from validation.measuring.replications import CUTS, Record, Replications, available_cores
from validation.planning.experiment import Experiment, Subject, prepare
from validation.scenario.overrides import Overrides
from validation.verdict.checks import run_checks
from validation.verdict.design import Design
from validation.verdict.flows import FlowEstimates, estimate_flows
from validation.verdict.links import estimate_links
from validation.verdict.reasons import decide
from validation.verdict.result import Validation
from validation.wording import si


@dataclass(frozen=True, eq=False)
class _Look:
    number: int
    record: Record
    cut: int
    flows: FlowEstimates


def validate(
    subject: Subject,
    settings: Overrides = (),
    *,
    solution: srra.Solution | None = None,
    plan: packetsim.Plan | None = None,
    load_curve: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Validation:
    """Does every flow get, with packets, the goodput that the fluid optimum promises?

    Args:
        subject: a scenario or a solution: an object, a file, or an example's name.
        settings: overrides, such as {"packets.load": 0.9}.
        solution: for a scenario, replay this and do not solve. The scenario still says what
            the links are really like.
        plan: run this altered result of `build_plan`, and judge it by the solution.
        load_curve: also measure other loads, for `Validation.curve`.
        jobs: threads for the replications; by default one a core. The result is the same.
        progress: called with a guess of the part that is done, and a few words.
    """
    experiment = prepare(subject, settings, solution=solution, plan=plan)
    result = run_test(experiment, jobs=jobs, progress=progress)
    if not load_curve:
        return result
    from validation.verdict.load_curve import measure_load_curve

    return replace(result, curve=measure_load_curve(result, jobs=jobs, progress=progress))


def run_test(
    experiment: Experiment,
    *,
    jobs: int | None = None,
    progress: Progress | None = None,
    first_events: float = 0.0,
) -> Validation:
    """The sequential test of a prepared experiment. `first_events` is as for `Design.of`."""
    _refuse_what_has_no_long_run(experiment)
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs is {jobs}", "Give at least 1.")
    design = Design.of(experiment, first_events)
    packetsim.compile_kernel()
    began = time.perf_counter()
    look = _look_until_decided(experiment, design, jobs or available_cores(), progress)
    return _conclude(experiment, design, look, time.perf_counter() - began)


def _refuse_what_has_no_long_run(experiment: Experiment) -> None:
    experiment.scenario.refuse_events("has no long-run goodput to judge")
    arrivals = experiment.plan.arrivals
    if isinstance(arrivals, packetsim.Trace) and not arrivals.scaled:
        raise experiment.scenario.error(
            "packets.scale_trace",
            "a trace that plays once has no long-run goodput to judge",
            "Set packets.scale_trace = true, or use `srra simulate`.",
        )


def _look_until_decided(
    experiment: Experiment, design: Design, jobs: int, progress: Progress | None
) -> _Look:
    run, plan = experiment.scenario.run, experiment.plan
    paths = Paths.of(plan.routes, experiment.solution.problem)
    look = None
    with Replications(
        plan,
        seed=run.seed,
        count=run.replications,
        start=run.warm_up,
        batch=design.batch,
        jobs=jobs,
    ) as replications:
        for number, until in enumerate(design.looks, 1):
            show = partial(_show, progress, replications, design, look, until, run.tolerance)
            record = replications.advance(until, design.budget, show)
            if record is None:
                break
            cut = warm_up(record.flows, CUTS)
            flows = estimate_flows(experiment, design, record, cut, paths)
            look = _Look(number, record, cut, flows)
            if flows.outside.any() or flows.inside.all():
                break
    if look is None:
        raise experiment.scenario.error(
            "run.max_events",
            f"the budget of {design.budget:.2g} events ran out before the first look",
            "Raise run.max_events, or shorten run.duration and run.warm_up.",
        )
    return look


def _show(
    progress: Progress | None,
    replications: Replications,
    design: Design,
    look: _Look | None,
    until: int,
    tolerance: float,
) -> None:
    """Intervals shrink with the root of time, which gives a guess of how much is needed."""
    if progress is None:
        return
    done, needed = replications.batches_done, float(until)
    text = f"Simulated {si(done * design.batch, 's', 3)}"
    if look is not None:
        flows = look.flows
        width = np.max(1 - ratio(flows.low, flows.predicted, otherwise=1.0)) / tolerance
        needed = np.clip(design.looks[look.number - 1] * width**2, until, design.looks[-1])
        text += f"; {flows.inside.sum():,} of {len(flows.inside):,} flows are decided"
    progress(done / needed, text)


def _conclude(experiment: Experiment, design: Design, look: _Look, seconds: float) -> Validation:
    record, cut, flows = look.record, look.cut, look.flows
    windows = tuple(end - start for start, end in zip(record.starts[cut], record.ends, strict=True))
    times = windows[0].end, windows[0].start
    replay = Replay(experiment, pooled(windows), pooled(record.ends), *times, seconds)
    links = estimate_links(experiment, design, record, cut)
    checks = run_checks(replay, flows, links)
    diagnosis = diagnose(replay, windows, flows, links, design.clump)
    verdict, reason = decide(replay, flows, checks, diagnosis)
    settled = has_settled(record.flows, cut)
    return Validation(
        verdict, reason, flows, links, checks, diagnosis, replay, windows, settled, look.number
    )
