"""From a plant in the scene to a file for other programs."""
