"""Skeletons, curves, polygons, volumes, tubes and meshes. Knows nothing of plants."""
