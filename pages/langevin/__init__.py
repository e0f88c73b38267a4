"""Samplers that follow the gradient: Langevin and Hamiltonian Monte Carlo."""
