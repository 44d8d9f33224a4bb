"""Veins that form while the blade develops. Start at `areoles`."""
