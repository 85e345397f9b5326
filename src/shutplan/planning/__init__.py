"""What surrounds a method: the deadline, the plan of today, and the reasons when there is no plan."""
