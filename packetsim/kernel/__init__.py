"""The compiled part of the simulator. Only `compiler` and `lowering` import Numba."""
