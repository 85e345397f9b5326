"""Schedule maintenance outages on a flow network."""
