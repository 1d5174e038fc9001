"""Stock assessment models: data in, estimates out. Each has a folder, and what they share is here."""
