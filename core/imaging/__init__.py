"""Drawing into images, and their colours. Knows nothing of plants."""
