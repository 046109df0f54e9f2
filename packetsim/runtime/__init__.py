"""The Python side of the kernel: it lays out the memory, steers it and reads it."""
