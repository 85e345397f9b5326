"""With stock: the plain problem of getting the most flow through the bottleneck."""
