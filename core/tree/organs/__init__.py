"""What a tree bears, and where each one sits."""
