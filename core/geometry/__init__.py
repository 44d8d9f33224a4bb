"""Skeletons, frames, tubes and meshes. Knows nothing of plants."""
