"""Trees: crown, skeleton, wood, bark and foliage."""
