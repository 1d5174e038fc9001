"""What is settled before a batch runs: the world, its random draws, closures, and the settings of each year."""
