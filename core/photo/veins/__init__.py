"""Finds the major veins in a photo: `lines` says where the blade has streaks, `tracking` follows them, and `major`
puts them together, from the midrib outward. The method is our own.
"""
