"""Many solves at once: a batch of problems, or one problem across values of a limit."""
