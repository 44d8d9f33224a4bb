"""What an image file holds beside its pixels: `tags`, and colour `profiles`."""
