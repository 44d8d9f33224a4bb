"""The nodes of forests and avenues."""
