"""The lines along which the wood runs, and the places of its scars, before any of it has a surface."""
