"""Making a scenario from a Stock Synthesis model."""
