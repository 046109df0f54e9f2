"""A pcap file with a frame for each hop: made-up Ethernet, IPv4 and UDP headers, and no payload."""

import struct

import numpy as np

from packetsim.kernel.log import RECEIVED
from packetsim.traces.events import Events

_NANOSECOND_MAGIC, _ETHERNET = 0xA1B23C4D, 1
_FIRST_ADDRESS = 0x0A000001  # node 0 is 10.0.0.1
_FIRST_PORT, _PORT_COUNT, _DISCARD_PORT = 49152, 16384, 9
_LARGEST_DATAGRAM = 65507

_IP = np.dtype(
    [
        ("version", ">u2"),
        ("length", ">u2"),
        ("identification", ">u2"),
        ("flags", ">u2"),
        ("time_to_live", "u1"),
        ("protocol", "u1"),
        ("checksum", ">u2"),
        ("addresses", ">u4", 2),
    ]
)
_MAC = np.dtype([("prefix", ">u2"), ("node", ">u4")])
_RECORD = np.dtype(
    [
        ("seconds", "<u4"),
        ("nanoseconds", "<u4"),
        ("captured", "<u4"),
        ("original", "<u4"),
        ("receiver", _MAC),
        ("sender", _MAC),
        ("type", ">u2"),
        ("ip", _IP),
        ("udp", ">u2", 4),
    ]
)
_CAPTURED = 42  # bytes of the three headers


def header(nodes: tuple[str, ...]) -> bytes:
    return struct.pack("<IHHiIII", _NANOSECOND_MAGIC, 2, 4, 0, 0, _CAPTURED, _ETHERNET)


def encode(events: Events) -> bytes:
    hop = events.entries["kind"] == RECEIVED
    entries, size = events.entries[hop], np.minimum(events.size[hop], _LARGEST_DATAGRAM)
    records = np.zeros(entries.size, _RECORD)
    whole, fraction = divmod(events.epoch, 1)
    nanoseconds = np.rint((fraction + events.time[hop]) * 1e9)
    seconds, records["nanoseconds"] = np.divmod(nanoseconds, 1e9)
    records["seconds"] = (whole + seconds) % 2**32
    records["captured"], records["original"] = _CAPTURED, _CAPTURED + size
    for end, node in (("receiver", events.receiver), ("sender", events.sender)):
        records[end]["prefix"], records[end]["node"] = 0x0200, node[hop] + 1  # locally assigned
    records["type"] = 0x0800

    ip = np.zeros(entries.size, _IP)
    ip["version"], ip["flags"], ip["protocol"] = 0x4500, 0x4000, 17
    ip["length"], ip["identification"] = 28 + size, entries["sequence"] % 2**16
    ip["time_to_live"] = np.maximum(256 - entries["hops"], 5)  # below 5, dissectors warn
    ip["addresses"] = _FIRST_ADDRESS + np.column_stack([events.origin, events.destination])[hop]
    total = ip.view(">u2").reshape(-1, _IP.itemsize // 2).sum(axis=1, dtype=np.int64)
    ip["checksum"] = -total % 0xFFFF  # the one's complement of the one's complement sum
    records["ip"] = ip

    records["udp"][:, 0] = _FIRST_PORT + entries["flow"] % _PORT_COUNT
    records["udp"][:, 1], records["udp"][:, 2] = _DISCARD_PORT, 8 + size
    return records.tobytes()
