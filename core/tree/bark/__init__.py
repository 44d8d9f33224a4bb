"""Bark, as maps that tile. The wood runs up the image."""
