"""Growth, selectivity, recruitment, movement and reference points: pure functions."""
