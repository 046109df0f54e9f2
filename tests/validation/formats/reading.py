"""Reading text as if it were a file."""

from validation.formats import registry
from validation.formats.source import Notes, open_source


def source_of(content, name="input", **options):
    return open_source(name, content.encode() if isinstance(content, str) else content, **options)


def topology_of(content, name="input", **options):
    return registry.read_topology(source_of(content, name, **options))


def notes_of(content):
    notes = Notes()
    topology_of(content, notes=notes)
    return "\n".join(notes.assumed + notes.left_out)


def link_rows(topology, *fields):
    names, links = topology.nodes.names, topology.links
    return [
        (names[links.sources[i]], names[links.targets[i]], *(links.values[f][i] for f in fields))
        for i in range(len(links))
    ]
