"""Lighter levels of a tree: the thick wood as tubes, and all else baked onto cards."""
