"""Do the intervals cover, and are wrong verdicts as rare as stated? On cases with known answers.

usage: python -m benchmarks.calibration [--seeds N] [--confidence C] [--tolerance T] [WORD ...]
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.stats import binom

import packetsim
import srra
import validation
from benchmarks.harness import print_table
from validation.planning.experiment import Experiment, prepare

RATE = 8e6
BUDGET = 1000
"""Events of one validation, times the tolerance squared."""


@dataclass(frozen=True)
class Case:
    """`loss` is the part of its offered traffic that each flow truly loses in the long run."""

    name: str
    experiment: Experiment
    loss: np.ndarray


@dataclass
class Tally:
    """`missed` counts, for each flow, the runs whose last interval did not hold the truth."""

    truth: str
    missed: np.ndarray
    verdicts: Counter = field(default_factory=Counter)

    @property
    def wrong(self) -> int:
        return self.verdicts["fail" if self.truth == "pass" else "pass"]


def blocking(load: float, places: int) -> float:
    """The loss of the M/M/1/K queue."""
    return load**places / np.sum(load ** np.arange(places + 1.0))


def spokes(count: int) -> srra.Solution:
    """So many flows, each alone on a link that it fills."""
    pairs = [(f"n{k}", "hub") for k in range(count)]
    network = srra.Network.from_links(pairs, capacity=RATE)
    return srra.solve(srra.Problem(srra.Wired(network), srra.Demands.between(network, pairs)))


def queue(name: str, load: float, places: int, settings: dict) -> Case:
    settings = settings | {"packets.load": load, "packets.buffer": places - 1}
    experiment = prepare(spokes(1), settings | {"packets.sizes": "exponential"})
    return Case(name, experiment, np.array([blocking(load, places)]))


def lossy(name: str, loss: list[float], settings: dict) -> Case:
    """Links that lose packets for good, at a load at which no queue fills."""
    settings = settings | {"packets.load": 0.5, "arq.protocol": "none"}
    experiment = prepare(spokes(len(loss)), settings)
    links = experiment.plan.links
    links = packetsim.Links(links.source, links.target, links.rate, loss=loss)
    plan = replace(experiment.plan, links=links)
    return Case(name, replace(experiment, plan=plan), np.array(loss))


def thin_flow(name: str, places: int, settings: dict) -> Case:
    """A millionth of an M/M/1/K queue's traffic goes one link further, and is as often refused."""
    network = srra.Network.from_links([("a", "b"), ("b", "c")], capacity=[RATE, 1e3 * RATE])
    pairs, rates = [("a", "b"), ("a", "c"), ("b", "c")], RATE * np.array([1 - 1e-6, 1e-6, 1])
    demands = srra.Demands.between(network, pairs, rate=rates)
    solution = srra.solve(srra.Problem(srra.Wired(network), demands, srra.MinMaxUtilization()))
    settings = settings | {"packets.buffer": places - 1, "packets.sizes": "exponential"}
    return Case(name, prepare(solution, settings), blocking(1, places) * np.array([1, 1, 0]))


def cases(tolerance: float, confidence: float) -> Iterator[Case]:
    run = {"run.tolerance": tolerance, "run.confidence": confidence}
    fixed = run | {"run.duration": 0.025 / tolerance**2}
    run |= {"run.max_events": round(BUDGET / tolerance**2)}
    edge, over = round(1 / tolerance) - 1, 1 / (1 - 1.05 * tolerance)
    just_outside = [1.02 * tolerance] + 7 * [tolerance / 2]
    yield queue("full queue, well inside", 1, 2 * edge, run)
    yield queue("full queue, just inside", 1, round(1.05 * edge), run)
    yield queue("full queue, just outside", 1, round(0.95 * edge), run)
    yield queue("full queue, well outside", 1, edge // 2, run)
    yield queue("full queue, one look", 1, edge // 4, fixed)
    yield queue("queue too long to settle", 1, 100 * edge, run)
    yield queue("long queue, overloaded, just outside", over, 100 * edge, run)
    yield lossy("8 lossy flows, one just outside", just_outside, run)
    yield lossy("8 lossy flows, all just inside", 8 * [0.98 * tolerance], run)
    yield lossy("lossy flow, one look", [tolerance / 2], fixed)
    yield lossy(
        "rare long bursts, just outside", [1.05 * tolerance], run | {"loss.burst_length": 500}
    )
    yield thin_flow("thin flow, well inside", 5 * edge, run)
    yield thin_flow("thin flow, just outside", round(0.95 * edge), run)


def calibrate(case: Case, seeds: int) -> Tally:
    experiment = case.experiment
    truth = experiment.predicted * (1 - case.loss)
    holds = case.loss.max() <= experiment.scenario.run.tolerance
    tally = Tally("pass" if holds else "fail", np.zeros(len(truth), int))
    for seed in range(seeds):
        scenario = experiment.scenario.override({"run.seed": seed})
        result = validation.validate(replace(experiment, scenario=scenario), jobs=1)
        tally.verdicts[result.verdict] += 1
        tally.missed += (truth < result.flows.low) | (truth > result.flows.high)
    return tally


def most_errors(seeds: int, risk: float) -> int:
    """The count that a method with exactly this risk exceeds once in a thousand trials."""
    return int(binom.isf(1e-3, seeds, risk))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=300)
    parser.add_argument("--confidence", type=float, default=0.99)
    parser.add_argument("--tolerance", type=float, default=0.05)
    parser.add_argument("words", nargs="*", default=[""])
    options = parser.parse_args()
    seeds, risk, faults = options.seeds, 1 - options.confidence, []

    def row(case: Case) -> tuple:
        tally = calibrate(case, seeds)
        missed = tally.missed.max()
        if missed > most_errors(seeds, risk) or tally.wrong > most_errors(seeds, risk / 2):
            faults.append(case.name)
        counts = (tally.verdicts[verdict] for verdict in ("pass", "fail", "inconclusive"))
        return (
            case.name,
            f"{case.loss.max():.2%}",
            *counts,
            tally.wrong,
            f"{1 - missed / seeds:.1%}",
        )

    chosen = cases(options.tolerance, options.confidence)
    print_table(
        ["case", "true loss", "pass", "fail", "inconclusive", "wrong", "least coverage"],
        (row(case) for case in chosen if any(word in case.name for word in options.words)),
    )
    print(f"Beyond the stated risk: {', '.join(faults) or 'none'}")
    return int(bool(faults))


if __name__ == "__main__":
    raise SystemExit(main())
