"""Changing a network between slices."""

from dataclasses import replace

import numpy as np
import pytest

from packetsim import (
    Constant,
    GoBackN,
    Links,
    Plan,
    PlanError,
    Routes,
    Schedule,
    Simulation,
    Sources,
    Tdma,
    Trace,
)
from packetsim.runtime.link_table import LinkTable
from tests.packetsim.plans import RATE, assert_conserved, chain, parallel, star


def measure(simulation, duration):
    before = simulation.snapshot()
    simulation.run(duration)
    after = simulation.snapshot()
    assert_conserved(simulation.plan, after)
    return after - before


def test_a_transmission_goes_on_at_the_new_rate_and_power():
    simulation = Simulation(chain(1, link={"power": 1.0}, arrivals=Trace([0.0], [1000])))
    simulation.run(0.25)
    assert simulation.snapshot().links.busy_time == pytest.approx(0.25)
    simulation.steer(rate=0)
    simulation.run(10)
    simulation.steer(rate=RATE / 2, power=4.0)
    simulation.run(10)
    total = simulation.snapshot()
    assert total.flows.delay == pytest.approx(0.25 + 10 + 1.5)
    assert total.links.energy == pytest.approx(0.25 + 4 * 1.5)


def test_sources_start_change_and_stop():
    simulation = Simulation(chain(0.0, arrivals=Constant()))
    for load in (0.0, 0.5, 1e-9, 0.1, 0.0, 0.9):
        simulation.steer(source_rate=load * RATE)
        assert measure(simulation, 1000).flows.generated == pytest.approx(1000 * load, abs=1.5)


def test_slices_shorter_than_a_packet_lose_no_work():
    simulation = Simulation(chain(0.5, arrivals=Constant()))
    for step in range(250):
        simulation.steer(rate=RATE * (0.1, 0.3)[step % 2], source_rate=RATE * (1, 3)[step % 2])
        simulation.run(0.2)
    total = simulation.snapshot()
    assert total.flows.generated == pytest.approx(100, abs=1)
    assert total.flows.delivered == pytest.approx(10, abs=1)


def test_shares_and_schedules_change():
    simulation = Simulation(star([1.0, 1.0], {"share": [0.9, 0.1]}, tdma=Tdma()))
    simulation.run(100)
    simulation.steer(share=[0.0, 0.6])
    assert measure(simulation, 1e4).flows.goodput / RATE == pytest.approx([0, 0.6], abs=2e-3)
    simulation.steer(schedule=Schedule([[0, 1], [0]], [0.3, 0.5]))
    window = measure(simulation, 1e4)
    assert window.flows.goodput / RATE == pytest.approx([0.8, 0.3], abs=2e-3)
    assert window.links.utilization == pytest.approx(1, abs=5e-3)


def test_loss_appears_on_a_link_that_had_none():
    simulation = Simulation(chain(1.2, link={"delay": 2}, arq=GoBackN()))
    assert measure(simulation, 1e4).flows.goodput / RATE == pytest.approx(1, rel=0.01)
    simulation.steer(loss=0.1)
    assert measure(simulation, 2e5).flows.goodput / RATE == pytest.approx(0.9 / 1.4, rel=0.02)


def triangle(**options):
    links = Links(list("abab"), list("ccba"), RATE)
    return Plan(links, Routes(["c"], 0, [0], 1.0), Sources(["a"], 0, 0.4 * RATE), **options)


@pytest.mark.parametrize("forwarding", ["random", "round-robin", "hash"])
def test_routes_move_onto_new_links(forwarding):
    simulation = Simulation(triangle(forwarding=forwarding))
    simulation.run(1e3)
    simulation.steer(routes=Routes(["c"], 0, [2, 1, 0], [0.75, 1.0, 0.25]))
    window = measure(simulation, 1e5)
    assert window.routes.link.tolist() == [0, 2, 1]
    assert window.links.traffic / RATE == pytest.approx([0.1, 0.3, 0.3, 0], abs=0.02)


@pytest.mark.parametrize("forwarding", ["random", "round-robin", "hash"])
def test_packets_on_their_way_follow_the_new_routes(forwarding):
    links = Links(list("abb"), list("bcc"), RATE)
    routes, sources = Routes(["c"], 0, [0, 1], 1.0), Sources(["a"], 0, 100 * RATE)
    simulation = Simulation(Plan(links, routes, sources, forwarding=forwarding))
    simulation.run(0.9)
    queued = simulation.snapshot().flows.generated[0]
    simulation.steer(routes=Routes(["c"], 0, [0, 2], 1.0), source_rate=0)
    assert queued > 50
    assert measure(simulation, 1e3).links.attempts.tolist() == [queued, 0, queued]


def test_loops_and_dead_ends_drop_packets():
    simulation = Simulation(triangle(hop_limit=4))
    simulation.steer(routes=Routes(["c"], 0, [2, 3], 1.0))
    looping = measure(simulation, 1e4)
    assert looping.flows.drops["hop_limit"] == pytest.approx(looping.hops / 4, rel=0.01)
    for links in ([2], []):
        simulation.steer(routes=Routes(["c"], 0, links, 1.0))
        flows = measure(simulation, 1e4).flows
        assert flows.drops["no_route"] == pytest.approx(flows.generated, rel=0.01)


@pytest.mark.parametrize("outage", [{"links_down": [1]}, {"nodes_down": ["n2"]}])
def test_what_is_down_drops_all_and_comes_back(outage):
    simulation = Simulation(chain(0.7, 3, {"delay": 3, "loss": 0.2}))
    simulation.run(1e3)
    simulation.steer(**outage)
    simulation.run(200)
    flows = measure(simulation, 1e4).flows
    assert flows.delivered == 0
    assert flows.drops["down"] == pytest.approx(flows.generated, rel=0.01)
    simulation.steer(links_down=[], nodes_down=[])
    flows = measure(simulation, 1e4).flows
    assert flows.delivered == pytest.approx(flows.generated, rel=0.01)


@pytest.mark.parametrize(
    "change",
    [
        {"rate": [1, 2, 3]},
        {"rate": 1.0, "source_rate": -1},
        {"rate": 1.0, "routes": Routes(["b"], 0, [0], 0.5)},
        {"routes": Routes(["a"], 0, [0], 1.0)},
        {"links_down": [2]},
        {"nodes_down": ["nowhere"]},
        {"schedule": Schedule([[0]], [1.0])},
    ],
)
def test_a_refused_change_changes_nothing(change):
    steered, untouched = (Simulation(parallel([0.5, 0.5], 1.5)) for _ in range(2))
    with pytest.raises(PlanError):
        steered.steer(**change)
    delays = [measure(simulation, 100).flows.delay_sum for simulation in (steered, untouched)]
    np.testing.assert_array_equal(*delays)


def test_a_change_that_is_interrupted_stops_the_simulation(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    simulation = Simulation(triangle())
    monkeypatch.setattr(LinkTable, "set_state", interrupt)
    with pytest.raises(KeyboardInterrupt):
        simulation.steer(routes=Routes(["c"], 0, [2, 1], 1.0))
    with pytest.raises(PlanError, match="start a new one"):
        simulation.run(1)


def test_taking_links_into_use_one_by_one_takes_little_memory():
    links = Links(["a"] * 80, ["b"] * 80, RATE)
    simulation = Simulation(replace(parallel([1.0], 0.5), links=links, memory_limit=1e6))
    for link in range(80):
        simulation.steer(routes=Routes(["b"], 0, [link], 1.0))
        simulation.run(50)
    assert simulation.snapshot().links.carried.all()
