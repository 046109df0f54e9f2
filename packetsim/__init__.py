"""A discrete-event packet simulator."""
