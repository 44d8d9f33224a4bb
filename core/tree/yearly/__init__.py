"""Growth year by year, after Palubicki and others, "Self-organizing tree models for image synthesis" (2009).

Start at `life.py`, which has one year of a tree, and `stages.py`, which makes a skeleton of its history.
Lengths are in metres. Vectors of shoots are (3, n) columns, on which numpy is fastest.

Growth is chaotic, so all that it decides by is in 64-bit floats: with fewer bits, two machines that round
differently would grow different trees.
"""
