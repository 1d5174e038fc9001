"""Fitting an operating model to data, with the engine that will project it."""
