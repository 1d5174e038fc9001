"""Cells from polygons and depths."""
