"""Random numbers: SplitMix64, whose whole state is one counter."""

import math
from typing import Any

import numpy as np

from packetsim.kernel.language import kernel

# Typed as Any because kernel code sees 64-bit unsigned integers, which wrap.
STEP: Any = np.uint64(0x9E3779B97F4A7C15)
MULTIPLIER: Any = np.uint64(0xD1342543DE82EF95)  # of a 64-bit congruential generator
_FIRST: Any = np.uint64(0xBF58476D1CE4E5B9)
_SECOND: Any = np.uint64(0x94D049BB133111EB)


@kernel
def scramble(state: Any) -> Any:
    state = (state ^ (state >> 30)) * _FIRST
    state = (state ^ (state >> 27)) * _SECOND
    return state ^ (state >> 31)


@kernel
def uniform(state: Any) -> Any:
    """The number in (0, 1) of a stream's state. Add `STEP` to the state before each draw."""
    return (np.int64(scramble(state) >> 12) + 0.5) * 2.0**-52


@kernel
def exponential(state: int) -> float:
    """As `uniform`, but exponential with mean 1."""
    return -math.log(uniform(state))
