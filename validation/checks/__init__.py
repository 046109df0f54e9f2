"""Invariants of a solution, and the property suite that `srra check` runs.

Only `run_properties` needs Hypothesis: install the `check` extra.
"""

from validation.checks.invariants import Check, assert_sound, check_solution
from validation.checks.suite import run_properties

__all__ = ["Check", "assert_sound", "check_solution", "run_properties"]
