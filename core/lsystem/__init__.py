"""Parametric, bracketed L-systems and a 2D turtle. Knows nothing of plants."""
