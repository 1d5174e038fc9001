"""Turning the truth into data, for procedures and for conditioning alike."""
