"""The jobs table, as planners and their programs write it."""
