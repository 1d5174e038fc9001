"""Catches, indices, lengths and values at age by year, and what their columns mean."""
