"""Stock assessment models and statistical tests: data in, estimates out."""
