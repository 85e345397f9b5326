"""A faster annealing for wholly series-parallel networks, which works on eight periods at once."""
