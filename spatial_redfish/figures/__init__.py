"""Plots, maps, animations and the report."""
