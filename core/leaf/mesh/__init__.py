"""A leaf as a mesh."""
