"""What lets a scene sway, grow and age a tree without growing it again."""
