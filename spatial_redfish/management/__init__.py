"""Procedures, metrics and exceptional circumstances. Nothing here can see the true stock."""
