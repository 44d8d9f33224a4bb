"""The shape of the blade, from each of the outline models."""
