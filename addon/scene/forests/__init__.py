"""Forests and avenues: a few variants of each species, shown as instances in many places."""
