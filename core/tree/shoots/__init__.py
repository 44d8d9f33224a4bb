"""Foliage as a small set of true shoots, which take the place of a tree's last twigs. The model is our own.

A shoot's model is in metres. It points from its foot at the origin toward +y, and its upper side is toward +z.
"""
