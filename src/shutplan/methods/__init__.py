"""The methods, and the `Run` that they report to."""
