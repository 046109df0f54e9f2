"""Small networks whose packets can be reasoned about."""

from dataclasses import replace

import packetsim
import srra

RATE = 8e6
QUICK = {"run.tolerance": 0.05, "run.max_events": 3 * 10**7}


def solved(links, pairs, *, rate=None, capacity=RATE, **columns):
    network = srra.Network.from_links(links, capacity=capacity, **columns)
    demands = srra.Demands.between(network, pairs, rate=rate)
    objective = srra.MaxUtility() if rate is None else srra.MinMaxUtilization()
    return srra.solve(srra.Problem(srra.Wired(network), demands, objective))


def one_link(**columns):
    return solved(["ab"], ["ab"], **columns)


def line(**columns):
    """One long flow, and one short flow on each link."""
    return solved(["ab", "bc"], ["ac", "ab", "bc"], **columns)


def diamond(**options):
    """One flow that splits evenly over two paths."""
    return solved(["ab", "ac", "bd", "cd"], ["ad"], **options)


def with_links(plan, **columns):
    return replace(plan, links=packetsim.Links(**(vars(plan.links) | columns)))


def write_scenario(folder, links, demands, text=""):
    (folder / "links.csv").write_text(links)
    (folder / "demands.csv").write_text(demands)
    path = folder / "scenario.toml"
    path.write_text(f'[network]\nlinks = "links.csv"\n[traffic]\ndemands = "demands.csv"\n{text}')
    return path


def line_scenario(folder, text="", names="abc"):
    a, b, c = names
    links = f"source,target,capacity\n{a},{b},8e6\n{b},{c},8e6\n"
    return write_scenario(folder, links, f"source,destination\n{a},{c}\n{a},{b}\n{b},{c}\n", text)
