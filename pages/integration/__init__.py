"""Monte Carlo integration: averages, weights, strata and trees, compared at equal cost."""
