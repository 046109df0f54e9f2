"""Solving a scenario with the goodput efficiency of its protocols."""

import hashlib
import json
from dataclasses import replace

import numpy as np

import srra
from srra.arrays import Floats, ratio
from validation.planning.efficiency import guard_efficiency, link_efficiency
from validation.planning.plan import assemble_plan, plan_links
from validation.planning.protocols import Protocols
from validation.scenario import Inputs, Scenario, read_inputs

PROBLEM_SECTIONS = ("network", "radio", "traffic", "objective")

_FREE_ROUNDS = 4
_MOST_ROUNDS = 20
_SLACK = 1e-4


def solve_scenario(
    scenario: Scenario | Inputs,
    *,
    method: str | srra.Method = "auto",
    gap: float | None = None,
    max_iterations: int | None = None,
) -> srra.Solution:
    """The optimum, planned with the protocols' efficiency unless `radio.plan_for_loss` is off.

    Where the efficiency depends on the allocation, the problem is solved again until no used
    link is planned above what it then delivers. The bound holds for the last efficiencies.
    """
    inputs = scenario if isinstance(scenario, Inputs) else read_inputs(scenario)

    def solve(efficiency: Floats) -> srra.Solution:
        problem = inputs.problem(efficiency=efficiency)
        return srra.solve(problem, method=method, gap=gap, max_iterations=max_iterations)

    planned = planning_efficiency(inputs.channel, inputs.scenario)
    solution = solve(planned)
    if not _depends_on_allocation(inputs):
        return solution
    seconds, rounds, closing = solution.seconds, 1, False
    while (revised := _revised(planned, solution, inputs.scenario, rounds)) is not None:
        if rounds == _MOST_ROUNDS:
            note = "The efficiencies did not settle, so a link may deliver less than planned."
            return replace(solution, seconds=seconds, notes=(*solution.notes, note))
        if closing := _closes_idle_links(solution, inputs.scenario):
            revised = revised * (solution.traffic > 0)
        planned, solution = revised, solve(revised)
        seconds, rounds = seconds + solution.seconds, rounds + 1
    note = f"The efficiency depends on the allocation; it settled in {rounds} solves."
    if closing:
        note += " Each used link costs a guard, so idle ones were closed: the bound omits them."
    return replace(solution, seconds=seconds, notes=solution.notes + (note,) * (rounds > 1))


def planning_efficiency(channel: srra.Channel, scenario: Scenario) -> Floats:
    """Each link's efficiency at an even allocation, before TDMA guards; 1 for a blind plan."""
    if not scenario.radio.plan_for_loss:
        return np.ones(channel.network.link_count)
    links = plan_links(channel.network, channel.transmitters(channel.uniform()), scenario)
    return link_efficiency(links, Protocols.of(scenario)).total


def solve_key(scenario: Scenario | Inputs) -> str:
    """A digest that two scenarios share only if `solve_scenario` gives both the same solution."""
    inputs = scenario if isinstance(scenario, Inputs) else read_inputs(scenario)
    scenario = inputs.scenario
    settings = scenario.settings()
    sections = [*PROBLEM_SECTIONS, "files"]
    if _depends_on_allocation(inputs):
        del settings["packets"]["load"]
        sections += ["packets", "arq", "loss", "tdma"]
    efficiency = planning_efficiency(inputs.channel, scenario).tolist()
    files = scenario.input_hashes()
    if "packets" not in sections:
        files.pop(scenario.packets.trace or "", None)
    facts = [[settings[name] for name in sections], files, efficiency]
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()


def _depends_on_allocation(inputs: Inputs) -> bool:
    scenario = inputs.scenario
    if not scenario.radio.plan_for_loss:
        return False
    if scenario.radio.access == "tdma":
        return scenario.tdma.guard > 0
    waits = bool(inputs.network.delay.any() or scenario.arq.timeout)
    return scenario.radio.access == "fdma" and scenario.arq.protocol != "none" and waits


def _closes_idle_links(solution: srra.Solution, scenario: Scenario) -> bool:
    """Whether each link that is taken into use costs a guard, and none can be indispensable.

    An idle link looks free of guards. Left open, it draws traffic, and the rounds go in circles.
    """
    problem, tdma = solution.problem, scenario.tdma
    own_slots = scenario.radio.access == "tdma" and tdma.slots is None
    always_fits = problem.objective.may_overload or not problem.required_rates.any()
    return own_slots and solution.point.schedule is None and always_fits


def _revised(
    planned: Floats, solution: srra.Solution, scenario: Scenario, rounds: int
) -> Floats | None:
    """The efficiencies for the next solve, or None if these will do."""
    plan = assemble_plan(solution, scenario)
    delivered = link_efficiency(plan.links, plan).total * guard_efficiency(plan)
    real = np.where(solution.traffic > 0, delivered, planned)
    excess = ratio(planned, real, otherwise=1.0) - 1
    if rounds <= _FREE_ROUNDS:
        return real if np.abs(excess).max() > _SLACK else None
    if excess.max() <= _SLACK:
        return None
    # From here efficiencies only fall, each time further below the mark, so that this ends.
    overshoot = np.minimum(np.maximum(excess, 0) * (rounds - _FREE_ROUNDS), 1.0)
    return np.where(excess > _SLACK, real / (1 + overshoot), planned)
