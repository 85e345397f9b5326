"""The clock, the compiled-code cache and child processes."""
