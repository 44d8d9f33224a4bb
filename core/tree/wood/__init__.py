"""The surface of the trunk, the branches and the roots, and its bark."""
