"""The stages of a leaf. All work at length 1, with the base at the origin and the apex toward +y."""
