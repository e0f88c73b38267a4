"""Markov chains whose behaviour can be worked out exactly."""
