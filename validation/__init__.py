"""Does a fluid optimum survive real packets? Joins `srra` and `packetsim`."""
