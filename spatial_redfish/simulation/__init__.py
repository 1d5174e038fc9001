"""The engine. Each folder imports only from those before it: kernels, setup, state, processes, observing, agents."""
