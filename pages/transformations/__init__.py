"""New random variables from old ones."""
