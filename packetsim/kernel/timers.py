"""The pending events: one timer for each source and link, in a tournament tree.

A timer's key is one integer: the leading bits of its time, some random bits, and its number.
So the tree needs only `min`, and events that tie take a random order. The exact time stays
in the timer's owner.
"""

import numpy as np

from packetsim.kernel.language import bits_of, kernel, select
from packetsim.kernel.state import World
from packetsim.kernel.streams import MULTIPLIER, STEP

NOISE_BITS = 7


@kernel
def set_timer(world: World, timer: int, due: float) -> None:
    world.noise = world.noise * MULTIPLIER + STEP
    noise = int(np.int64(world.noise >> 32)) & world.noise_mask
    key = (bits_of(due) & world.time_mask) | (noise | timer)
    tree = world.tree
    node = world.leaf_count + timer
    tree[node] = key
    while node > 1:
        rival = tree[node ^ 1]
        key = select(rival < key, rival, key)
        node >>= 1
        tree[node] = key
