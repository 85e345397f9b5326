"""Small made-up problems to start from, in the JSON format as a person would write it."""
