"""Trace files, streamed to disk as the kernel logs its events."""
