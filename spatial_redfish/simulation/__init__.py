"""The model, its agents, the kernels, random streams and recording."""
