"""Space colonization, in 2D and 3D. Knows nothing of plants."""
