"""Are two jobs at least 1.7 times as fast as one, on a sweep of a minute or more?

Usage: python -m benchmarks.sweep [SCENARIO]

Whole `srra sweep` processes are timed, with their start-up and their solves.
"""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import packetsim
from benchmarks.harness import best_time, print_table

OPTIONS = [
    *("--vary", "objective.alpha=1,2"),
    *("--vary", "packets.buffer=20,100,1000"),
    *("--vary", "packets.load=0.9,1"),
    *("--replications", "3"),
    # Left to itself, a point near the tolerance would take longer than all the others together.
    *("--set", "run.duration=200"),
]


def run_sweep(scenario: str, jobs: int, folder: Path) -> bytes:
    """The two tables that the sweep writes."""
    words = ["sweep", scenario, *OPTIONS, "--jobs", str(jobs), "--out", str(folder)]
    subprocess.run([sys.executable, "-m", "validation", *words], check=True, capture_output=True)
    return (folder / "results.csv").read_bytes() + (folder / "flows.csv").read_bytes()


def main() -> None:
    scenario = sys.argv[1] if len(sys.argv) > 1 else "paper"
    packetsim.compile_kernel()
    with tempfile.TemporaryDirectory() as folder:
        (one, first), (two, second) = (
            best_time(partial(run_sweep, scenario, jobs, Path(folder, str(jobs))))
            for jobs in (1, 2)
        )
    print_table(
        ["1 job, s", "2 jobs, s", "speed-up (target 1.7)", "tables identical"],
        [[one, two, one / two, "yes" if first == second else "NO"]],
    )


if __name__ == "__main__":
    main()
