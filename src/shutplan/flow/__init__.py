"""The problem as integer arrays, compiled max-flow and the plan checker."""
