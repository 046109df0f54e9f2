"""Graph algorithms on flows of shape (commodity, link).

They are compiled, and each calls only compiled functions of its own file: Numba's disk cache does
not notice a change in another.
"""
