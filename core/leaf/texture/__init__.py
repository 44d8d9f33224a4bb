"""A leaf as pictures: its texture maps, sheets and drawings."""
