"""The node trees of the materials and the modifiers."""
