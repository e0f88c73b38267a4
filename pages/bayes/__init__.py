"""Bayesian inference, from conjugate priors to hierarchical models."""
