"""Both together: the smallest of some buffers with which an optimum holds within 2%."""

import validation

scenario = validation.load_scenario("mesh", {"run.tolerance": 0.02})
solution = validation.solve_scenario(scenario)

for buffer in (5, 20, 500):
    result = validation.validate(scenario, {"packets.buffer": buffer}, solution=solution)
    print(f"{buffer} packets: {result.explain()}\n")
    if result.passed:
        break
