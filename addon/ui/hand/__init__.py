"""Bend, Draw and Prune: the tools that work on a tree in the viewport."""
