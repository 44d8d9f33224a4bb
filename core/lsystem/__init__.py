"""Parametric, bracketed L-systems and a 2D turtle. Knows nothing of plants.

These are the L-systems that FormaLeaf draws leaves with: see Ruggiero 2016, "Parametric L-systems" and "Internal
Geometric Information and Modeling Polygons". The syntax of a grammar's text is our own.
"""
