"""Where a tree may grow: its crown, what stands around it, and the light."""
