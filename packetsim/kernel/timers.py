"""The pending events: one timer for each source and link, in a four-way tournament tree.

A timer's key is its time, with the last bits replaced by some random ones and by its number.
So the tree needs only `min`, and events that tie take a random order. The exact time stays
in the timer's owner. Node 1 is the root, and the children of node n are 4n to 4n + 3.
"""

import numpy as np

from packetsim.kernel.language import bits_of, float_of, kernel, lesser
from packetsim.kernel.state import World
from packetsim.kernel.streams import MULTIPLIER, STEP

NOISE_BITS = 7
LAST_KEY = 1e300  # infinity with bits set would be a NaN


@kernel
def timer_of(world: World, key: float) -> int:
    return bits_of(key) & world.number_mask


@kernel
def set_timer(world: World, timer: int, due: float) -> None:
    world.noise = world.noise * MULTIPLIER + STEP
    noise = int(np.int64(world.noise >> 32)) & world.noise_mask
    key = float_of((bits_of(lesser(due, LAST_KEY)) & world.time_mask) | (noise | timer))
    tree = world.tree
    node = world.first_leaf + timer
    tree[node] = key
    while True:
        key = lesser(key, lesser(tree[node ^ 1], lesser(tree[node ^ 2], tree[node ^ 3])))
        node >>= 2
        tree[node] = key
        if node == 1:
            return
