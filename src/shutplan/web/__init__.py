"""The planning board: a local page to move jobs, solve, and hand the plan back."""
