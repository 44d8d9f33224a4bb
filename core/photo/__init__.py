"""Measuring a photographed leaf, and fitting a spec to it.

To measure: `reading` a file, `finding` the leaf in it, working out its `anatomy`, and then `measure`.
To `fit`: `candidates` for the outline, `matching` each to the blade, and `finishing` the best.

The aim is that of FormaLeaf (Ruggiero 2016, "Branching Boogaloo"). The methods and their thresholds are our own,
except where a module names a source.
"""
