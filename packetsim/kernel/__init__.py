"""The compiled part of the simulator. Only `compiler`, `linker` and `lowering` import Numba."""
