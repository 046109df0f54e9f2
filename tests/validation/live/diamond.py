"""Two ways from a to d, of 4 and 2 Mbit/s, so that every optimum is known without a solver."""

from validation import load_scenario

WIRED = "source,target,capacity\na,b,4e6\nb,d,4e6\na,c,2e6\nc,d,2e6\n"
# At 1 W in 1 MHz each link has a signal-to-noise ratio of 15, and so 4 Mbit/s.
RADIO = "source,target,gain,noise\n" + "".join(
    f"{ends},1.5e-5,1e-12\n" for ends in ("a,b", "b,d", "a,c", "c,d")
)
FIXED_BAND = '[radio]\naccess = "fdma"\npower = 1\nlink_bandwidth = "1 MHz"\n'


def diamond_file(folder, more="", *, links=WIRED, flows=("a,d",)):
    (folder / "links.csv").write_text(links)
    (folder / "flows.csv").write_text("\n".join(["source,destination", *flows]))
    path = folder / "diamond.toml"
    path.write_text(f'[network]\nlinks = "links.csv"\n[traffic]\ndemands = "flows.csv"\n{more}')
    return path


def diamond(folder, events=(), settings=(), more="", **files):
    return load_scenario(diamond_file(folder, more, **files), {"events": events, **dict(settings)})


def event(time, kind, **subject):
    return {"time": time, "kind": kind, **subject}
