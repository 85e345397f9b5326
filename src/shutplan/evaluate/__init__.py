"""What outages cost: flows, cuts, value layers and stock."""
