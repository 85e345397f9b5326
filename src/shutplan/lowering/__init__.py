"""The problem as integer arrays."""
