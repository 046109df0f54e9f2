"""Scenarios: from a TOML file, its overrides and the files that it names, to a problem."""

from validation.scenario.assembly.problem import Inputs, build_problem, read_inputs
from validation.scenario.loading import load_scenario
from validation.scenario.model import Scenario

__all__ = ["Inputs", "Scenario", "build_problem", "load_scenario", "read_inputs"]
