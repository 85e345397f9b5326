"""A plan in the forms that a planner passes on: their own file, a list of changes, a calendar."""
