"""Dual decomposition against the optimum, and its speed against plain CVXPY.

    python -m benchmarks.decomposition accuracy [--draws 20] [SCENARIO ...]
    python -m benchmarks.decomposition speed [--draws 3] [SCENARIO ...]

The draws follow the paper's recipe. Distances are from the optimum, per flow. The exit status is
1 if a target is missed.
"""

import argparse
import sys
from collections.abc import Iterator
from functools import partial

import numpy as np

import srra
from benchmarks.harness import best_time, print_table
from benchmarks.plain_cvxpy import solve_plainly
from srra.generate import paper_problem
from validation import build_problem, load_scenario

Problems = dict[str, srra.Problem]
ACCURACY = [
    "network",
    "subgradient: iterations (≤ 5000)",
    "bound (≤ 0.01)",
    "point (≤ 0.02)",
    "iterations to a bound of 0.01",
    "ACCPM: calls (fewer)",
    "bound (≤ 0.001)",
    "point (≤ 0.002)",
    "met",
]
SPEED = ["network", "5000 iterations, s", "plain CVXPY, s", "ratio (≤ 10)", "met"]


def accuracy(problems: Problems) -> Iterator[list[object]]:
    for name, problem in problems.items():
        optimum, flows = srra.solve(problem).objective, len(problem.demands)
        slow, fast = (srra.solve(problem, method=method) for method in ("subgradient", "accpm"))
        misses = np.array([[run.bound - optimum, optimum - run.objective] for run in (slow, fast)])
        misses /= flows
        needed = 1 + int(np.argmax(slow.history["upper_bound"] - optimum <= 0.01 * flows))
        met = (misses <= [[0.01, 0.02], [0.001, 0.002]]).all() and fast.iterations < needed
        yield [name, slow.iterations, *misses[0], needed, fast.iterations, *misses[1], bool(met)]


def speed(problems: Problems) -> Iterator[list[object]]:
    for name, problem in problems.items():
        # The gap is out of reach, so all the iterations run. Repair and certificate count too.
        run = partial(srra.solve, problem, method="subgradient", gap=1e-12, max_iterations=5000)
        ours, solution = best_time(run, repeats=2)
        theirs = min(solve_plainly(problem).seconds for _ in range(3))
        met = solution.iterations == 5000 and ours <= 10 * theirs
        yield [name, ours, theirs, ours / theirs, met]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=["accuracy", "speed"])
    parser.add_argument("scenarios", nargs="*")
    parser.add_argument("--draws", type=int)
    options = parser.parse_intermixed_args()
    header, measure, draws = {"accuracy": (ACCURACY, accuracy, 20), "speed": (SPEED, speed, 3)}[
        options.table
    ]
    draws = draws if options.draws is None else options.draws
    problems = {path: build_problem(load_scenario(path)) for path in options.scenarios}
    problems |= {f"seed {seed}": paper_problem(seed=seed) for seed in range(1, draws + 1)}
    rows = list(measure(problems))
    print_table(header, rows)
    return 0 if all(row[-1] for row in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
