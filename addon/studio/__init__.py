"""The light, the ground and the camera with which the command renders a plant."""
