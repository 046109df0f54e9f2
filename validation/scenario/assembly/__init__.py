"""Putting settings and files together: topology, network, demands, channel, problem."""
