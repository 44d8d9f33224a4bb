"""Measuring a photographed leaf, and fitting a spec to it.

To measure: `reading` a file, `finding` the leaf in it, working out its `anatomy` and its `veins`, and then `measure`.
`fitting` makes a spec from that.

The aim is that of FormaLeaf (Ruggiero 2016, "Branching Boogaloo"). The methods and their thresholds are our own,
except where a module names a source.
"""
