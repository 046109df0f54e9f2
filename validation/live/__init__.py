"""Dual decomposition that runs live on packets, and the timed events that it has to follow.

`controller` is what the nodes do, and knows no optimum. `timeline` is what happens to them.
`running` joins both to the simulator. `adapting` does that beside the fixed plan, and `result`
judges both against each period's optimum.
"""
