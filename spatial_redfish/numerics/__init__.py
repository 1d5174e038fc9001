"""Optimisers, finite differences, Laplace's approximation and MCMC. There are no fish in here."""
