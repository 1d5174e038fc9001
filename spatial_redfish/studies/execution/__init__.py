"""Carrying out a study: its pieces, the workers that run them, and the checkpoints that keep them."""
