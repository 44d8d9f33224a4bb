"""The ways of growing a raw skeleton."""
