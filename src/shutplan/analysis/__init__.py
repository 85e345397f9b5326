"""What a problem and a plan mean: instance classes, bottlenecks and the cost of each job."""
