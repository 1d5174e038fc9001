"""What happens to the fish. A process is given the state and the settings that it needs, and never the model."""
