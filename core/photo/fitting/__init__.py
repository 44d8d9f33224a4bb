"""Fits a spec to a measured leaf. Start at `fit`.

It takes `candidates` for the outline, and `matching` lays each on the blade. `finishing` gives the best one the rest
of a leaf, with its `ribs` and its `colors`.
"""
