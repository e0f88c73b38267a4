"""The inversion method: a uniform goes through the inverse of the distribution function."""
