"""Stochastic optimisation, judged by success rates over many runs."""
