"""The judge of a plan. It imports the model alone, and has its own rules and its own flows."""
