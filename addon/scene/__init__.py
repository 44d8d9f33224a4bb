"""From arrays to meshes, materials and files."""
