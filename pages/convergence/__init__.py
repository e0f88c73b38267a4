"""How good is a Monte Carlo mean: its error, the sample that it needs, dependence and burn-in."""
