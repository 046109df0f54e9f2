"""Scenarios written into a temporary folder."""

from validation.scenario import load_scenario, read_inputs

LINKS = "source,target,capacity\na,b,1e6\nb,c,1e6\na,c,1e6\n"
DEMANDS = "source,destination\na,c\n"
SCENARIO = '[network]\nlinks = "links.csv"\n\n[traffic]\ndemands = "demands.csv"\n'


def write(folder, scenario=SCENARIO, **tables):
    """Write the scenario, and each table as NAME.csv. Returns the scenario's path."""
    files = {f"{name}.csv": text for name, text in {"links": LINKS, "demands": DEMANDS}.items()}
    files |= {f"{name}.csv": text for name, text in tables.items()}
    for name, content in (files | {"scenario.toml": scenario}).items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / "scenario.toml"


def inputs_of(folder, *overrides, scenario=SCENARIO, **tables):
    return read_inputs(load_scenario(write(folder, scenario, **tables), overrides))
