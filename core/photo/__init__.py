"""Measuring a photographed leaf, and fitting a spec to it."""
