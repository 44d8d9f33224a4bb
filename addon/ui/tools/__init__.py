"""The buttons of the panels, by what they work on."""
