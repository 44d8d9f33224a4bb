"""The settings of a tree."""
