"""Simultaneous routing and resource allocation, with a proof of optimality."""
