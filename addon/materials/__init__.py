"""The materials and the images of plants: ours, and what the user has put in their place."""
