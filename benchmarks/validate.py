"""The whole `srra validate` process, beside the time that ns-3 needs for 5 million hops.

usage: python -m benchmarks.validate [SCENARIO ...]
ns-3 runs the first scenario's plan at load 0.9. The default is the packaged paper-sized example.
"""

import json
import subprocess
import sys

import validation
from benchmarks import peers
from benchmarks.harness import best_time, print_table

NS3_HOPS = 5e6


def validate_in_a_process(scenario: str, *words: str) -> dict:
    command = [sys.executable, "-m", "validation", "validate", scenario, "--json", *words]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if not done.stdout:
        raise SystemExit(done.stderr)
    return json.loads(done.stdout)


def main() -> int:
    scenarios = sys.argv[1:] or ["paper"]
    validate_in_a_process(scenarios[0], "--set", "run.tolerance=20%")  # warms the cache
    if reason := peers.ns3_unavailable():
        print(f"No comparison: {reason}")
        allowed = float("nan")
    else:
        plan = validation.build_plan(scenarios[0], {"packets.load": 0.9})
        allowed = NS3_HOPS / peers.ns3_hops_per_second(plan)
        print(f"ns-3 needs {allowed:.3g} s for {NS3_HOPS:.0e} hops.\n")

    def row(scenario: str) -> tuple:
        seconds, found = best_time(lambda: validate_in_a_process(scenario))
        worst = min(f["goodput"] / f["predicted"] for f in found["flows"] if f["predicted"]) - 1
        result = len(found["flows"]), found["verdict"], f"{worst:.2%}"
        effort = found["packets"]["hops"] / 1e6, seconds, seconds / allowed
        return "/".join(scenario.split("/")[-2:]), *result, *effort

    header = ["scenario", "flows", "verdict", "worst flow", "million hops", "s", "over ns-3's time"]
    print_table(header, map(row, scenarios))
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
