"""The algorithms and instance classes of the paper."""
