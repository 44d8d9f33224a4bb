"""The settings of a leaf."""
