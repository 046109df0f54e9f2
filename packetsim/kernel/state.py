"""Every record of the kernel. Times are seconds since the epoch that `Engine` keeps."""

import math

from packetsim.kernel.language import Array, Int32, RealSetting, Record, Setting, UInt64

NONE = 0  # record 0 of each pool is a dummy, which may be written to and is never handed out
NEVER = math.inf

# What becomes of a packet; the causes are in the order of `DROP_CAUSES`.
INTACT = -1
BUFFER, CHANNEL, COLLISION, RETRIES, DOWN, NO_ROUTE, HOP_LIMIT, CAUSE_COUNT = range(8)

AT_DESTINATION, DEAD_END = -1, -2  # values of Route.onward
WEIGHT_BITS = 32
EVEN_WEIGHT = 1 << WEIGHT_BITS  # Branch.weight of each entry of an even split
NO_ALIAS = -1
BUSY = -1  # Link.sending while a transfer, or the turn of its acknowledgement, is on the air
ACK_TURN = -1  # Link.transfer during that turn


class Line(Record):
    """A first-in, first-out list of pooled records, joined by their `next`."""

    head: Int32
    tail: Int32


class Pool(Record):
    """A list of free records. Taking one from `reserve` on asks Python for more."""

    free: Int32
    reserve: Int32
    low: Int32


class Packet(Record):
    next: Int32
    route: Int32  # the entry that it is crossing
    next_route: Int32  # the one after, chosen ahead; or `AT_DESTINATION` or `DEAD_END`
    next_link: Int32
    size: Int32  # payload bytes
    hops: Int32
    tag: UInt64  # the random state that chooses its links
    born: float
    sequence: int
    flow: Int32
    subflow: Int32
    transfer: Int32  # the end-to-end transfer of which it is a copy


class Transfer(Record):
    """A packet that a sender answers for: a link's ARQ, or a source end to end."""

    next: Int32
    packet: Int32
    sequence: int
    size: Int32
    timeouts: Int32
    holds: Int32  # signals and transmitters that refer to it
    copies: Int32  # on their way to the receiver
    received: Int32
    settled: Int32  # acknowledged, or given up
    end_to_end: Int32


class Signal(Record):
    """Something that falls due: a frame on the wire, an acknowledgement or a timeout."""

    due: float
    stamp: float  # frame: when its acknowledgement is due; end-to-end ack: when the copy left
    expected: int  # link acknowledgement: the first sequence number that the receiver lacks
    next: Int32
    subject: Int32  # a transfer; negated, a packet that crosses the wire without ARQ


class Route(Record):
    """One table's use of one link. The entries of a table at a node lie side by side."""

    onward: Int32  # the first entry at the link's far end
    choices: Int32  # the number of entries there
    arrived: int
    arrived_bytes: int
    carried: int
    carried_bytes: int
    credit: float  # weighted bytes that round-robin owes it


class Branch(Record):
    """What choosing an entry needs, kept apart so that a junction takes little cache."""

    weight: int
    alias: Int32
    link: Int32


class Slot(Record):
    """A stretch of its frame in which a link may send."""

    start: float
    length: float
    airtime_before: float


class Link(Record):
    """A link in use. The fields that every hop needs come first."""

    due: float  # when the transmission ends
    airtime: float  # of the transmission
    byte_time: float
    slot_end: float  # a transmission that ends by then needs no look at the frame
    busy_time: float
    attempts: int
    sending: Int32
    transfer: Int32
    timer: Int32
    queue: Line
    waiting: Int32
    windowed: Int32  # whether ARQ must track packets, as acknowledgements can be late or lost
    room: int  # bytes left in the buffer
    queue_area: float  # sum of the times of leaving the queue, less those of joining it
    delay: float
    loss: float
    unreliable: Int32
    full: Int32  # whether a packet of mean size would be refused
    down: Int32

    # Loss
    loss_stream: UInt64
    failures: int  # of the packet being sent
    log_survival_per_byte: float
    collision_at: float
    channel_losses: int
    collisions: int
    bursty: Int32
    bad: Int32
    good_loss: float
    bad_loss: float
    turn_bad: float
    turn_good: float

    # Slots; `frame` is 0 for a link that is always on
    frame: float
    frame_origin: float
    airtime_per_frame: float
    longest_slot: float
    tolerance: float  # times closer than this are taken as equal
    begin: float  # when the transmission starts
    unfit_time: float
    first_slot: Int32
    last_slot: Int32
    first_rival: Int32
    rival_count: Int32

    # Sliding window
    window: Line  # transfers in sequence
    wire: Line
    acks: Line
    timeouts: Line
    repeats: Line
    base: Int32  # the first transfer that the sender has not settled
    expected: Int32  # the first that the receiver has not passed on
    next_sequence: int
    timeout: float
    ack_stream: UInt64
    discarded: int
    stalled_since: float
    arq_idle_time: float

    # Between slices
    full_area: float  # sum of the times of ceasing to be full, less those of becoming so
    unsent_bytes: float
    busy_time_so_far: float
    arq_idle_time_so_far: float


class Flow(Record):
    """A source, and what its destination has measured."""

    due: float
    time_unit: float  # seconds in one unit of its arrival process
    gap_stream: UInt64
    size_stream: UInt64
    path_key: UInt64
    generated: int
    generated_bytes: int
    number: Int32
    size: Int32  # of the next packet, if sizes are not drawn
    delivered: int
    delivered_bytes: int
    delay_sum: float
    delay_square_sum: float
    jitter_sum: float
    last_delay: float
    least_delay: float
    most_delay: float
    reordered: int


class Session(Record):
    """A flow's end-to-end retransmission."""

    backlog: Line
    acks: Line
    timeouts: Line  # their `due` is the time of sending, as the timeout adapts
    waiting: int
    room: int
    outstanding: int
    ack_delay: float
    ack_stream: UInt64
    timeout: float
    round_trip: float
    deviation: float
    backoff: float
    quiet_since: float  # the last acknowledgement or backoff
    retransmissions: int
    duplicates: int
    flow: Int32


class LogEntry(Record):
    time: float
    sequence: int
    kind: Int32
    cause: Int32
    route: Int32
    flow: Int32
    size: Int32
    hops: Int32


class World(Record):
    """The root of all state."""

    now: float
    events: int
    event_limit: int
    horizon: float  # the key at which the slice ends

    # Timers: one for each flow, then each link, each link's signals, and each session
    tree: Array[float]
    first_leaf: int
    quarter_shift: int  # from a leaf to its child of the root
    number_mask: int
    time_mask: int
    noise_mask: int
    noise: UInt64

    flows: Array[Flow]
    flow_count: int
    links: Array[Link]
    link_count: int
    routes: Array[Route]  # first one for each flow, by which its packets come in
    branches: Array[Branch]  # one for each route
    route_count: int
    slots: Array[Slot]
    rivals: Array[Int32]
    sessions: Array[Session]

    packets: Array[Packet]
    packet_pool: Pool
    packet_count: int
    transfers: Array[Transfer]
    transfer_pool: Pool
    transfer_count: int
    signals: Array[Signal]
    signal_pool: Pool
    released: Line  # packets that the present event hands to nodes

    # Settings
    header: Setting
    buffer: Setting
    mean_size: Setting  # with the header
    hop_limit: Setting
    round_robin: Setting
    hashing: Setting
    subflows: Setting
    fragment: Setting
    arrivals: Setting
    arrival_state: Setting  # the address of the arrival process's own records
    size_scale: RealSetting  # of exponential sizes
    mix_count: Setting
    mix_sizes: Array[int]
    mix_thresholds: Array[float]
    has_arq: Setting
    protocol: Setting
    window: Setting
    max_retries: Setting
    ack_size: Setting
    ack_loss: RealSetting
    in_order: Setting
    signalling: Setting  # whether any link has a delay or a window
    end_to_end: Setting
    session_window: Setting
    session_retries: Setting
    session_ack_loss: RealSetting
    adaptive_timeout: Setting

    # Measurements
    histogram: Array[int]  # by bin, then flow
    highest_sequence: Array[int]  # by flow, then sub-flow
    flow_drops: Array[int]  # by flow, then cause
    route_drops: Array[int]
    flow_census: Array[int]
    route_census: Array[int]
    logging: Setting
    log: Array[LogEntry]
    log_length: int
    log_limit: int
