"""The equivalence test of packets against the fluid model, and the checks beside it."""
